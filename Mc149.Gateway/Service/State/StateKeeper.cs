using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Mqtt;

namespace Mc149.Gateway.Service.State;

/// <summary>The I/O around a <see cref="StateStore"/>: the files, their thread, the alarm and the outbox.</summary>
internal sealed class StateKeeper : IStateHost, IDisposable
{
    // A sound card has answered by then. On any other, the start goes on while the write does.
    private const int FirstWriteMs = 1000;
    private const long LookEveryMs = 2000;

    private readonly WorkQueue writer = new("state");
    private readonly StateFiles files;
    private readonly Outbox outbox;
    private readonly HostAlarms alarms;
    private readonly Action<Action<long>> withCore;
    private long lookAtMs;

    /// <summary>Reads the state and writes it back, which mends damage and shows whether the card works.</summary>
    /// <param name="folder">The state folder.</param>
    /// <param name="outbox">Takes the events.</param>
    /// <param name="alarms">Takes the faults.</param>
    /// <param name="log">Takes what is no fault.</param>
    /// <param name="withCore">Runs work under the core's lock, with the steady time in nanoseconds.</param>
    /// <param name="handover">Of a run that has just ended without having read this state.</param>
    public StateKeeper(
        string folder, Outbox outbox, HostAlarms alarms, Log log, Action<Action<long>> withCore, Handover? handover)
    {
        this.outbox = outbox;
        this.alarms = alarms;
        this.withCore = withCore;
        files = new StateFiles(folder, alarms, log);
        Store = new StateStore(this);
        GatewayState saved = files.Read();
        Remembered = handover?.AddTo(saved) ?? saved;
        var firstWrite = new TaskCompletionSource<string?>();
        writer.Add(() => firstWrite.SetResult(files.Write(Remembered)));
        if (!firstWrite.Task.Wait(FirstWriteMs))
        {
            // The next write waits behind this one, and tells how the card does.
            Store.RequestSave();
        }
        else if (firstWrite.Task.Result is { } problem)
        {
            MayBeOutdated = !files.LacksRoomToUpgrade;
            Report(problem);
            Store.RequestSave();
        }
    }

    /// <summary>Use it under the core's lock.</summary>
    public StateStore Store { get; }

    public GatewayState Remembered { get; }

    /// <summary>The card takes no write, so other runs may have come and gone since that was saved.</summary>
    public bool MayBeOutdated { get; }

    /// <summary>See <see cref="StateFiles.HasAppeared"/>.</summary>
    public bool HasAppeared => files.HasAppeared;

    /// <summary>Called on the writing thread after each save that has worked.</summary>
    public Action AfterSave { get; set; } = () => { };

    /// <summary>Called on the writing thread after each look for a state that has appeared.</summary>
    public Action AfterLook { get; set; } = () => { };

    public IStatePart[] Parts { get; set; } = [];

    /// <summary>Called under the core's lock. See <see cref="IStateHost.AnswerCommands"/>.</summary>
    public Action OnSavedForCommands { get; set; } = () => { };

    /// <summary>Looks for a card that was mounted late. A gateway at a fixed site may not save for hours.</summary>
    public void LookIfDue(long nowMs)
    {
        if (nowMs >= lookAtMs && writer.Waiting == 0)
        {
            lookAtMs = nowMs + LookEveryMs;
            writer.Add(() =>
            {
                files.Look();
                AfterLook();
            });
        }
    }

    /// <summary>Waits for the writes that have begun. Call it outside the core's lock.</summary>
    public void Finish() => writer.Finish();

    public void Dispose() => files.Dispose();

    public void Report(string? problem)
    {
        if (problem == null)
        {
            alarms.Clear(Alarm.StateUnsaved);
        }
        else if (!HasAppeared)
        {
            alarms.Raise(
                Alarm.StateUnsaved,
                $"cannot save the state: {problem}. Check the state folder's space and permissions.");
        }
    }

    GatewayState IStateHost.Gather() => Parts.Aggregate(new GatewayState(), (state, part) => part.AddTo(state));

    void IStateHost.StartWrite(GatewayState state) => writer.Add(() =>
    {
        string? problem = files.Write(state);
        if (problem == null)
        {
            AfterSave();
        }

        withCore(nowNs => Store.WriteEnded(problem, nowNs / HostClock.NsPerMs));
    });

    void IStateHost.Send(StoredStream stream, byte[] payload, Action onSafe, bool isInState) =>
        outbox.SendEvent(stream, payload, onSafe, isInState);

    void IStateHost.AnswerCommands() => OnSavedForCommands();
}
