using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Storage;
using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>
/// The I/O around a <see cref="Dispatcher"/>: a lock, the clock, the socket and the spool's thread.
/// A message is written on the caller's thread if the socket has room, so no caller ever waits.
/// </summary>
internal sealed class Outbox : IDeliveryHost, IDisposable
{
    private const int GoodbyeMs = 1000;
    private const int SaveMs = 10_000;

    private readonly object gate = new();
    private readonly Topics topics;
    private readonly Dispatcher dispatcher;
    private readonly Dictionary<StoredStream, SpoolWorker> spools;
    private readonly HostAlarms alarms;
    private readonly Log log;
    private MqttSession? session;
    private long lostAtStop;

    public Outbox(
        Topics topics, Func<StoredStream, SpoolKeeper> keeperOf, int backlogPerSecond, HostAlarms alarms, Log log)
    {
        this.topics = topics;
        this.alarms = alarms;
        this.log = log;
        spools = StoredStream.All.ToDictionary(stream => stream, NewWorker);
        dispatcher = new Dispatcher(topics, backlogPerSecond, HasFile, this, Random.Shared, HostClock.SteadyMs);

        bool HasFile(StoredStream stream) => spools[stream].HasFile;

        SpoolWorker NewWorker(StoredStream stream) =>
            new(keeperOf(stream), result => With(nowMs => dispatcher!.DiskDone(stream, result, nowMs)));
    }

    public bool IsSettled
    {
        get
        {
            lock (gate)
            {
                return dispatcher.IsSettled;
            }
        }
    }

    /// <summary>In this run, of all streams.</summary>
    public long Dropped
    {
        get
        {
            lock (gate)
            {
                return dispatcher.Streams.Sum(stream => stream.Dropped) + lostAtStop;
            }
        }
    }

    bool IDeliveryHost.HasRoom => session!.HasRoom;

    public bool IsAboutToPing()
    {
        lock (gate)
        {
            return dispatcher.IsAboutToPing(HostClock.SteadyMs);
        }
    }

    /// <summary>See <see cref="Dispatcher.MaxDelayMs"/>.</summary>
    public void AllowDelay(int mostMs)
    {
        lock (gate)
        {
            dispatcher.MaxDelayMs = mostMs;
        }
    }

    public void SendPosition(byte[] payload, bool retain) =>
        With(nowMs => dispatcher.SendPosition(payload, retain, nowMs));

    public void RememberPlace(byte[] fix, bool wasLast) => With(_ => dispatcher.LastPlace.Remember(fix, wasLast));

    public void ResumeAlarms(AlarmSet unended) => With(_ => dispatcher.ResumeAlarms(unended));

    public void SendEvent(StoredStream stream, byte[] payload, Action? onSafe = null, bool isInState = false) =>
        With(nowMs => dispatcher.SendEvent(stream, payload, nowMs, onSafe, isInState));

    public void SendRaw(ReadOnlyMemory<byte> bytes) => With(nowMs => dispatcher.SendRaw(bytes.Span, nowMs));

    public void SendState(string topic, byte[] payload, Action? onAcknowledged = null) =>
        With(nowMs => dispatcher.SendState(topic, payload, nowMs, onAcknowledged));

    public void SendStateWithPositions(string topic, byte[] payload) =>
        With(nowMs => dispatcher.SendStateWithPositions(topic, payload, nowMs));

    public void SendTransient(string topic, byte[] payload) =>
        With(nowMs => dispatcher.SendTransient(topic, payload, nowMs));

    public void SendReply(byte[] payload, ReplyRoute? route) =>
        With(nowMs => dispatcher.SendReply(route?.Topic, payload, route?.CorrelationData, nowMs));

    public void Connected(MqttSession connected) => With(nowMs =>
    {
        session = connected;
        dispatcher.Connected(connected.Limits, nowMs);
    });

    public void Answered(MqttPubAckPacket answer) => With(nowMs =>
    {
        SendOutcome outcome = ReasonCodes.OutcomeOf((int)answer.ReasonCode);
        dispatcher.Answered(answer.PacketIdentifier, outcome, ReasonCodes.Of(answer), nowMs);
    });

    public void Ponged() => With(dispatcher.Ponged);

    /// <summary>Gives <see cref="Dispatcher.NeedsLongKeepAlive"/>.</summary>
    public bool Disconnected(SessionEndedException? cause)
    {
        lock (gate)
        {
            With(nowMs => dispatcher.Disconnected(cause?.Outcome ?? SendOutcome.Cut, cause?.Message ?? "", nowMs));
            session = null;
            return dispatcher.NeedsLongKeepAlive;
        }
    }

    /// <summary>Gives the longest wait until the next call.</summary>
    public int Tick()
    {
        lock (gate)
        {
            dispatcher.Heard(session?.FindLastHeardMs() ?? 0);
            dispatcher.Tick(HostClock.SteadyMs);
            return dispatcher.MaxWaitMs;
        }
    }

    /// <summary>Has a full or read-only card reported now, and not only in the next outage.</summary>
    public void CheckFolder() => spools[StoredStream.Positions].CheckFolder();

    public void Report(HostStatus status) => With(nowMs =>
    {
        status.Queued = dispatcher.Ledger.Queued(nowMs);
        status.Dropped = Dropped;
        status.DroppedEvents = status.Dropped - dispatcher.Ledger.Dropped;
        status.MqttVersion = dispatcher.Limits?.Version;
    });

    /// <summary>Says "offline", and gives all that is on its way a moment to arrive. True if it did.</summary>
    public bool Leave()
    {
        lock (gate)
        {
            dispatcher.Ledger.Pause();
            dispatcher.MaxDelayMs = 0;
            SendState(topics.Status, Encoding.UTF8.GetBytes(Topics.Offline));
            WaitUntil(() => dispatcher.IsSettled || dispatcher.Limits == null, GoodbyeMs);
            return dispatcher.IsSettled;
        }
    }

    /// <summary>Saves what has not arrived.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            dispatcher.Close();
            WaitUntil(() => !dispatcher.IsDiskBusy, SaveMs);
            lostAtStop = dispatcher.Ledger.Unsaved;
            if (lostAtStop > 0)
            {
                log.Say($"{lostAtStop} positions are lost, since the spool cannot be written.");
            }
        }

        foreach (SpoolWorker spool in spools.Values)
        {
            spool.Dispose();
        }
    }

    void IDeliveryHost.Write(Message message, ushort packetId, bool retain) => session!.Add(message, packetId, retain);

    void IDeliveryHost.Ping() => session!.Add(MqttPingReqPacket.Instance);

    void IDeliveryHost.Flush() => session!.Flush();

    void IDeliveryHost.HangUp(string cause) => session!.HangUp(cause);

    void IDeliveryHost.Start(StoredStream stream, DiskJob job) => spools[stream].Start(job);

    void IDeliveryHost.SetAlarm(Alarm alarm, bool isUp) => alarms.Set(alarm, isUp);

    void IDeliveryHost.Say(string line) => log.Say(line);

    private void With(Action<long> work)
    {
        lock (gate)
        {
            work(HostClock.SteadyMs);
            Monitor.PulseAll(gate);
        }
    }

    private void WaitUntil(Func<bool> condition, int timeoutMs)
    {
        long deadlineMs = HostClock.SteadyMs + timeoutMs;
        for (Tick(); !condition() && HostClock.SteadyMs < deadlineMs; Tick())
        {
            Monitor.Wait(gate, 50);
        }
    }
}
