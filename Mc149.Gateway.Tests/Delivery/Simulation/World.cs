using Mc149.Gateway.Broker.Delivery;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>The real dispatcher between a made-up module, broker and disk. Every step is audited.</summary>
internal sealed class World : IDeliveryHost
{
    private static readonly Topics Topics = new("a");

    private readonly Random random;
    private readonly int backlogPerSecond;
    private ReconnectBackoff backoff;
    private long eventsBorn;
    private bool hasOpenedSpool;
    private bool isDiskBusy;
    private long diskFailedMs = long.MinValue / 2;

    public World(int seed, Weather weather, int backlogPerSecond = 200)
    {
        (random, Weather, this.backlogPerSecond) = (new Random(seed), weather, backlogPerSecond);
        (Broker, Disk, backoff) =
            (new FakeBroker(random), new FakeDisk(Audit.LostFromDisk), new ReconnectBackoff(random));
        EventDisk = new FakeDisk(payload => OwedEvents.Remove(Audit.NumberOf(payload)));
        Dispatcher = Boot();
        Beat();
    }

    public Timeline Time { get; } = new();

    public Audit Audit { get; } = new();

    public FakeBroker Broker { get; }

    public FakeDisk Disk { get; }

    public FakeDisk EventDisk { get; }

    public Dispatcher Dispatcher { get; private set; }

    public FakeLink? Link { get; private set; }

    public Weather Weather { get; set; }

    /// <summary>0 while the module is silent.</summary>
    public int EpochsPerSecond { get; set; }

    /// <summary>What the broker is to do, always, with the next position.</summary>
    public SendOutcome? NextIsPoison { get; set; }

    public Alarms Alarms { get; private set; }

    /// <summary>The events that the gateway has yet to deliver, by their number.</summary>
    public HashSet<long> OwedEvents { get; } = [];

    public long EventsArrived { get; private set; }

    public List<string> Log { get; } = [];

    public int Connections { get; private set; }

    public long? RetainedPosition { get; set; }

    public Action<string, long?>? OnReceived { get; set; }

    public bool IsDrained => Dispatcher.Ledger.Backlog == 0 && hasOpenedSpool;

    bool IDeliveryHost.HasRoom => true;

    public void Run(double seconds) => RunUntil(() => false, seconds);

    /// <summary>False if the time ran out first.</summary>
    public bool RunUntil(Func<bool> condition, double seconds)
    {
        for (long endMs = Time.NowMs + (long)(seconds * 1000); Time.NowMs < endMs && !condition();)
        {
            Time.Step();
            DeliveryLedger ledger = Dispatcher.Ledger;
            if (hasOpenedSpool)
            {
                Audit.Check(ledger.Count, ledger.Dropped, Alarms == Alarms.None, Time.NowMs);
            }
        }

        return condition();
    }

    public void Restart(bool isOrderly)
    {
        if (isOrderly)
        {
            (int rate, EpochsPerSecond) = (EpochsPerSecond, 0);
            Dispatcher.Close();
            Dispatcher.Tick(Time.NowMs);
            Audit.Require(RunUntil(() => !Dispatcher.IsDiskBusy, 10), "the stop does not end");
            EpochsPerSecond = rate;
        }

        long oldestLostMs = Audit.Crashed(Disk.Payloads, Time.NowMs);
        bool diskFailed = Weather.DiskIsFull || Time.NowMs - diskFailedMs < 6000;
        Audit.CheckCrash(diskFailed ? 0 : oldestLostMs, isOrderly);
        OwedEvents.IntersectWith(EventDisk.Payloads.Select(Audit.NumberOf));
        (Link, Alarms, isDiskBusy, backoff) = (null, Alarms.None, false, new ReconnectBackoff(random));
        Dispatcher = Boot();
    }

    public void SendEvent()
    {
        byte[] payload = new byte[80];
        BitConverter.TryWriteBytes(payload, ++eventsBorn);
        OwedEvents.Add(eventsBorn);
        Dispatcher.SendEvent(payload, Time.NowMs);
    }

    /// <summary>An event that the broker refuses outright may be given up. One that it only discards may not.</summary>
    public void NoteEvent(byte[] payload, SendOutcome verdict)
    {
        EventsArrived += verdict == SendOutcome.Accepted ? 1 : 0;
        if (verdict is SendOutcome.Accepted or SendOutcome.Denied or SendOutcome.HungUpOn)
        {
            OwedEvents.Remove(Audit.NumberOf(payload));
        }
    }

    public void Disconnect(SendOutcome outcome = SendOutcome.Cut)
    {
        Hang();
        Dispatcher.Disconnected(outcome, "it closed the connection", Time.NowMs);
    }

    public void NoteReceived(string topic, long? position, bool retain)
    {
        if (position is { } number)
        {
            Audit.Received(number, topic == Topics.Backlog, Time.NowMs);
            RetainedPosition = retain ? number : RetainedPosition;
        }

        OnReceived?.Invoke(topic, position);
    }

    void IDeliveryHost.Write(Message message, ushort packetId, bool retain) => Link!.Write(message, packetId, retain);

    void IDeliveryHost.Ping() => Link!.Ping();

    void IDeliveryHost.HangUp(string cause) => Hang();

    void IDeliveryHost.SetAlarm(Alarm alarm, bool isUp) =>
        Alarms = (Alarms & ~(Alarms)(1 << alarm.Index)) | (Alarms)((isUp ? 1 : 0) << alarm.Index);

    void IDeliveryHost.Say(string line) => Log.Add(line);

    void IDeliveryHost.Start(SpoolKind spoolKind, DiskJob job)
    {
        if (spoolKind == SpoolKind.Events)
        {
            Soon(random.Next(1, 250), () => Dispatcher.DiskDone(spoolKind, EventDisk.Do(job, Weather), Time.NowMs));
            return;
        }

        Audit.Require(!isDiskBusy, "the disk has two jobs at once");
        isDiskBusy = true;
        Soon(random.Next(1, 250), () =>
        {
            (isDiskBusy, hasOpenedSpool) = (false, true);
            diskFailedMs = Weather.DiskIsFull ? Time.NowMs : diskFailedMs;
            Dispatcher.DiskDone(spoolKind, Disk.Do(job, Weather), Time.NowMs);
        });
    }

    private Dispatcher Boot()
    {
        hasOpenedSpool = Disk.Count == 0;
        bool HasSpool(SpoolKind spoolKind) =>
            spoolKind <= SpoolKind.Events && (spoolKind == SpoolKind.Events ? EventDisk : Disk).Count > 0;
        Dispatcher = new Dispatcher(Topics, backlogPerSecond, HasSpool, this, random, Time.NowMs);
        Soon(0, Tick);
        Soon(0, Dial);
        return Dispatcher;
    }

    // What one run of the gateway has begun ends with it.
    private void Soon(long ms, Action action)
    {
        Dispatcher run = Dispatcher;
        Time.After(ms, () => (run == Dispatcher ? action : null)?.Invoke());
    }

    private void Tick()
    {
        Dispatcher.Tick(Time.NowMs);
        Audit.Require(Link is not { MissesKeepAlive: true }, "the keep-alive is missed");
        Soon(Dispatcher.MaxWaitMs, Tick);
    }

    private void Dial()
    {
        if (Weather.IsDown || Weather.Swallows)
        {
            long tookMs = Weather.IsDown ? 0 : backoff.TimeoutMs;
            Soon(tookMs + backoff.Failed(tookMs), Dial);
            return;
        }

        BrokerLimits limits = Weather.Terms with { ConnectMs = Weather.RoundTripMs };
        Soon(2 * limits.ConnectMs, () =>
        {
            (Link, Connections) = (new FakeLink(this, Dispatcher, limits), Connections + 1);
            Dispatcher.Connected(limits, Time.NowMs);
            Dispatcher.SendState(Topics.Name(Topic.Health), new byte[400], Time.NowMs);
        });
    }

    private void Hang()
    {
        Soon(backoff.Ended(Link!.Terms, Time.NowMs - Link.OpenedMs), Dial);
        Link = null;
    }

    // The module and the core: positions at their rate, time each second, a sky each 5 and health each 10.
    private void Beat()
    {
        long nowMs = Time.NowMs;
        if (EpochsPerSecond > 0)
        {
            if (NextIsPoison is { } aversion)
            {
                Broker.Poison[Audit.Born] = aversion;
            }

            Dispatcher.SendPosition(Audit.Bear(NextIsPoison != null, nowMs), retain: true, nowMs);
            NextIsPoison = null;
            SendEach(1000, Topic.Time, 130);
            SendEach(5000, Topic.Sky, 1200 + (int)(nowMs / 5000 % 300));
        }

        if (nowMs % 10_000 == 0)
        {
            Dispatcher.SendState(Topics.Name(Topic.Health), new byte[400], nowMs);
        }

        int stepMs = 1000 / Math.Max(1, EpochsPerSecond);
        Time.After(stepMs - (nowMs % stepMs), Beat);

        void SendEach(int periodMs, Topic topic, int bytes)
        {
            if (nowMs % periodMs == 0)
            {
                Dispatcher.SendTransient(Topics.Name(topic), new byte[bytes], nowMs);
            }
        }
    }
}
