using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>
/// The thread that commits what has arrived, many messages at a time, and only then has them acknowledged.
/// They are acknowledged also while the disk fails, or the broker would stop the live view.
/// </summary>
internal sealed class HistoryWriter(HistoryKeeper keeper, Action<HistoryState> onState) : IDisposable
{
    private const int MostArrivals = 20_000;
    private const int IdleMs = 1000;
    private const int LongestLingerMs = 100;

    // A broker may allow as few as ten unacknowledged messages. If it falls silent with that many, it waits for us.
    private const int SmallestWindow = 8;
    private const int SilenceMs = 4;

    private readonly object gate = new();
    private List<(HistoryEntry? Entry, Action? Acknowledge)> arrivals = [];
    private Exception? damage;
    private bool isStopping;
    private Thread? thread;

    /// <summary>See <see cref="HistoryKeeper.LastRunUnixMs"/>.</summary>
    public long? LastRunUnixMs => keeper.LastRunUnixMs;

    /// <summary>Gives the feed what the history remembers, and then what an earlier run could not write.</summary>
    public void Start(FleetFeed feed, int mostGateways)
    {
        foreach (StoredGateway gateway in keeper.Open(mostGateways, HostClock.UnixMs))
        {
            feed.Restore(gateway, HostClock.SteadyMs);
        }

        keeper.Write([.. keeper.OpenReserve().Select(EntryOf).OfType<HistoryEntry>()], HostClock.UnixMs);
        onState(keeper.State);
        thread = Failures.StartThread("history", Run);

        HistoryEntry? EntryOf(RawMessage message)
        {
            Freshness freshness = message.IsRetained ? Freshness.Retained : Freshness.Kept;
            var arrival = new Arrival(freshness, HostClock.SteadyMs, HostClock.UnixMs);
            return feed.Take(message.Topic, new ReadOnlySequence<byte>(message.Payload), arrival);
        }
    }

    /// <summary>
    /// Waits while the disk is behind. A message that adds nothing is still acknowledged in its turn, as MQTT demands.
    /// </summary>
    public void Add(HistoryEntry? entry, Action? acknowledge)
    {
        lock (gate)
        {
            while (arrivals.Count >= MostArrivals && !isStopping)
            {
                Monitor.Wait(gate);
            }

            arrivals.Add((entry, acknowledge));
            if (arrivals.Count is 1 or SmallestWindow)
            {
                Monitor.PulseAll(gate);
            }
        }
    }

    public void NoteDamage(Exception failure) => Volatile.Write(ref damage, failure);

    public void Dispose()
    {
        lock (gate)
        {
            isStopping = true;
            Monitor.PulseAll(gate);
        }

        thread?.Join();
    }

    private void Run()
    {
        for (bool isLast = false; !isLast;)
        {
            List<(HistoryEntry? Entry, Action? Acknowledge)> batch;
            lock (gate)
            {
                Linger();
                batch = arrivals;
                arrivals = [];
                isLast = isStopping;
                Monitor.PulseAll(gate);
            }

            if (Interlocked.Exchange(ref damage, null) is { } found)
            {
                keeper.NoteDamage(found, HostClock.UnixMs);
            }

            keeper.Write([.. batch.Select(arrival => arrival.Entry).OfType<HistoryEntry>()], HostClock.UnixMs);
            batch.ForEach(arrival => arrival.Acknowledge?.Invoke());
            keeper.Forward(HostClock.UnixMs);
            keeper.Tidy(HostClock.UnixMs);
            onState(keeper.State);
        }

        keeper.Close(HostClock.UnixMs);
    }

    private void Linger()
    {
        if (arrivals.Count == 0 && !isStopping && !keeper.IsBusy)
        {
            Monitor.Wait(gate, IdleMs);
        }

        long untilMs = HostClock.SteadyMs + LongestLingerMs;
        bool MayWait() => arrivals.Count < MostArrivals && !isStopping && HostClock.SteadyMs < untilMs;
        for (int seen = 0; arrivals.Count > seen && MayWait();)
        {
            seen = arrivals.Count;
            Monitor.Wait(gate, seen < SmallestWindow ? (int)Math.Max(0, untilMs - HostClock.SteadyMs) : SilenceMs);
        }
    }
}
