using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Service.State;

/// <summary>What a <see cref="StateStore"/> asks of the world. No call may wait, or call back.</summary>
internal interface IStateHost
{
    /// <summary>Every part as it is now.</summary>
    GatewayState Gather();

    /// <summary>Begins a write. No other is given until <see cref="StateStore.WriteEnded"/> is called.</summary>
    void StartWrite(GatewayState state);

    /// <summary>Hands an event to delivery, which may call back from any thread.</summary>
    void Send(StoredStream stream, byte[] payload, Action onSafe, bool isInState);

    /// <summary>Why the state is not saved; null once it is.</summary>
    void Report(string? problem);

    /// <summary>What commands have changed is saved, or has been reported as not.</summary>
    void AnswerCommands();
}

/// <summary>
/// Decides when the state is written, and makes it last together with its events. It does no I/O.
/// An event is saved in one write with the state that it led to, is sent only after that, and stays in the state until
/// delivery has it safe. So after a power cut it is either sent again unchanged, or was never sent and is found again.
/// </summary>
internal sealed class StateStore(IStateHost host)
{
    /// <summary>A write that takes longer counts as failed for now, so that events and replies can go out.</summary>
    public const long StalledMs = 5000;

    private const long RetryMs = 5000;

    // A broker that is there answers within this. In an outage, events stay in the state for minutes.
    private const long AnswerMs = 2000;

    private readonly List<HeldEvent> events = [];
    private RunningWrite? running;
    private long? retryAtMs;
    private long sentMs;
    private bool awaitsAnswer;
    private bool isDue;
    private CommandSave commands;

    // How far the change of the latest command that waits for its reply has got.
    private enum CommandSave
    {
        None,
        Wanted,
        InWrite,
    }

    /// <summary>How long the host may wait before it calls <see cref="Tick"/>.</summary>
    public int MaxWaitMs => awaitsAnswer ? 50 : 500;

    public bool IsWriting => running != null;

    /// <summary>Sends what an earlier run may not have delivered.</summary>
    public void Resume(GatewayState remembered)
    {
        foreach (StoredEvent stored in remembered.Events ?? [])
        {
            if (Array.Find(StoredStream.All, stream => stream.Subtopic == stored.Stream) is { } stream)
            {
                events.Add(new HeldEvent(stream, stored));
            }
        }

        Send(events, isInState: true);
    }

    public void AddEvent(StoredStream stream, ReadOnlySpan<byte> payload)
    {
        events.Add(new HeldEvent(stream, new StoredEvent(stream.Subtopic, Encoding.UTF8.GetString(payload))));
        isDue = true;
    }

    public void RequestSave() => isDue = true;

    /// <summary>The same, and <see cref="IStateHost.AnswerCommands"/> follows.</summary>
    public void RequestSaveForCommand()
    {
        isDue = true;
        commands = CommandSave.Wanted;
    }

    /// <summary>Call it only when no change is half made, so that the parts and the events agree.</summary>
    public void Tick(long nowMs)
    {
        // Left in the state, an event that has arrived would be sent again after a power cut.
        isDue |= events.RemoveAll(held => held.IsSafe) > 0;
        awaitsAnswer = events.Count > 0 && (running != null || isDue || nowMs - sentMs < AnswerMs);
        if (running == null && (isDue || nowMs >= retryAtMs))
        {
            StartWrite(nowMs);
        }
        else if (running != null && nowMs - running.StartMs >= StalledMs)
        {
            host.Report($"the card has not answered for {StalledMs / 1000} s");
            Send(events, isInState: false);
            AnswerCommands();
        }
    }

    /// <param name="problem">Why it failed, or null.</param>
    /// <param name="nowMs">The time.</param>
    public void WriteEnded(string? problem, long nowMs)
    {
        RunningWrite ended = running!;
        running = null;
        retryAtMs = problem == null ? null : nowMs + RetryMs;
        host.Report(problem);

        // A card that fails must hold no event back.
        Send(ended.Events, isInState: problem == null);
        sentMs = nowMs;
        if (commands == CommandSave.InWrite)
        {
            AnswerCommands();
        }

        Tick(nowMs);
    }

    private void StartWrite(long nowMs)
    {
        isDue = false;
        if (commands == CommandSave.Wanted)
        {
            commands = CommandSave.InWrite;
        }

        running = new RunningWrite(nowMs, [.. events]);
        host.StartWrite(host.Gather() with { Events = [.. events.Select(held => held.Stored)] });
    }

    private void Send(IEnumerable<HeldEvent> due, bool isInState)
    {
        foreach (HeldEvent held in due.Where(held => !held.IsSent))
        {
            held.IsSent = true;
            host.Send(held.Stream, Encoding.UTF8.GetBytes(held.Stored.Payload), held.NoteSafe, isInState);
        }
    }

    private void AnswerCommands()
    {
        if (commands != CommandSave.None)
        {
            commands = CommandSave.None;
            host.AnswerCommands();
        }
    }

    private sealed record RunningWrite(long StartMs, HeldEvent[] Events);

    private sealed class HeldEvent(StoredStream stream, StoredEvent stored)
    {
        private volatile bool isSafe;

        public StoredStream Stream => stream;

        public StoredEvent Stored => stored;

        public bool IsSent { get; set; }

        public bool IsSafe => isSafe;

        public void NoteSafe() => isSafe = true;
    }
}
