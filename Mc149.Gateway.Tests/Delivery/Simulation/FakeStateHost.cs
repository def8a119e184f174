using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>
/// The real state store on a made-up card. Its one observer remembers how many of the world's events it has seen, and
/// reports the rest, as a van that wakes up outside its zone reports that it has left.
/// </summary>
internal sealed class FakeStateHost(World world, Random random) : IStateHost
{
    private GatewayState onCard = new();
    private GatewayState? inWrite;
    private StateStore store = null!;
    private bool isUnsaved;
    private int seenEvents;
    private int run;

    public bool IsWriting => store.IsWriting;

    public int MaxWaitMs => store.MaxWaitMs;

    public int EventsOnCard => onCard.Events?.Length ?? 0;

    /// <summary>Power cuts that found an event in the state, or on its way there.</summary>
    public int CutsAmidEvents { get; private set; }

    public void Boot()
    {
        // A write that was cut has reached the first copy, or has not.
        CutsAmidEvents += (inWrite ?? onCard).Events is { Length: > 0 } ? 1 : 0;
        if (inWrite != null && !world.Weather.StateIsUnwritable && random.Next(2) == 0)
        {
            onCard = inWrite;
        }

        inWrite = null;
        isUnsaved = false;
        run++;
        seenEvents = (int)(onCard.Travel?.OdometerMetres ?? 0);
        store = new StateStore(this);
        store.Resume(onCard);
    }

    public void Tick()
    {
        for (; seenEvents < world.Events.Happened; seenEvents++)
        {
            store.AddEvent(world.Events.StreamOf(seenEvents), EventAudit.PayloadOf(seenEvents, run));
        }

        store.Tick(world.Time.NowMs);
    }

    GatewayState IStateHost.Gather() => new() { Travel = TravelState.OdometerAlone(seenEvents) };

    void IStateHost.StartWrite(GatewayState state)
    {
        Audit.Require(inWrite == null, "the state has two writes at once");
        inWrite = state;
        long tookMs = random.Next(50) == 0 ? random.Next(2 * (int)StateStore.StalledMs) : random.Next(1, 250);
        world.Soon(tookMs, () =>
        {
            inWrite = null;
            bool fails = world.Weather.StateIsUnwritable;
            if (!fails)
            {
                onCard = state;
            }

            store.WriteEnded(fails ? "it is read-only" : null, world.Time.NowMs);
        });
    }

    void IStateHost.Send(StoredStream stream, byte[] payload, Action onSafe, bool isInState)
    {
        if (isUnsaved)
        {
            world.Events.NoteSentUnsaved(payload);
        }

        world.Dispatcher.SendEvent(stream, payload, world.Time.NowMs, onSafe, isInState);
    }

    void IStateHost.Report(string? problem) => isUnsaved = problem != null;

    void IStateHost.AnswerCommands() => throw new InvalidOperationException("no command was sent");
}
