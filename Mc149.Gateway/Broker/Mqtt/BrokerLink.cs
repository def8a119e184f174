using Mc149.Gateway.Broker.Delivery;
using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Called on the link's own thread.</summary>
internal interface IBrokerListener
{
    /// <summary>What to subscribe to at each connection: eight filters at most.</summary>
    MqttTopicFilter[] Subscriptions { get; }

    /// <summary>
    /// Further filters, which an access list from an earlier release may deny. That must cost nothing else.
    /// </summary>
    MqttTopicFilter[] NewerTopics => [];

    void OnConnected(MqttSession session);

    void OnPacket(MqttPacket packet);

    /// <summary>The cause is null when the link was stopped or renewed.</summary>
    void OnDisconnected(SessionEndedException? cause);
}

/// <summary>Keeps a session with the broker, on a thread of its own.</summary>
internal sealed class BrokerLink(BrokerSettings broker, string? willTopic, IBrokerListener listener, Log log)
    : IDisposable
{
    // For the broker to close the connection after a DISCONNECT.
    private const long CloseWithinMs = 10_000;

    private readonly BrokerConnector connector = new(broker, willTopic);
    private readonly ReconnectBackoff backoff = new(Random.Shared);
    private readonly NewerSubscription newer = new(listener.NewerTopics, log);
    private readonly RecurringFault fault = new(log);
    private readonly HashSet<string> refusalsSaid = [];
    private readonly ManualResetEventSlim stopping = new();
    private volatile MqttSession? session;
    private volatile bool isMetered;
    private volatile bool isRenewing;
    private long renewedMs;

    public MqttSession? Session => session;

    public TrafficMeter Meter => connector.Meter;

    /// <summary>It takes effect with the next connection.</summary>
    public bool IsMetered
    {
        get => isMetered;
        set => isMetered = value;
    }

    /// <summary>See <see cref="BrokerConnector.AsksForLongKeepAlive"/>. Call it on the link's thread.</summary>
    public void AskForLongKeepAlive(bool isNeeded) => connector.AsksForLongKeepAlive = isNeeded;

    public void Start() => Failures.StartThread("mqtt", Run);

    /// <summary>Call every second.</summary>
    public void Tick(long nowMs)
    {
        if (session is not { } open)
        {
            return;
        }

        newer.AskIfDue(open, nowMs);
        if (isRenewing && nowMs - renewedMs >= CloseWithinMs)
        {
            open.End(sendDisconnect: false);
        }
    }

    /// <summary>See <see cref="MqttSession.KeepAlive"/>.</summary>
    public void KeepAlive(long nowMs) => session?.KeepAlive(nowMs);

    /// <summary>
    /// Opens another session once the broker has closed this one. Any sooner, a reset or the new connection could
    /// overtake the DISCONNECT, and the broker would publish the will.
    /// </summary>
    public void Renew(long nowMs)
    {
        if (!isRenewing && session is { } open)
        {
            renewedMs = nowMs;
            isRenewing = true;
            open.SendDisconnect();
        }
    }

    public void Stop(bool sendDisconnect)
    {
        stopping.Set();
        session?.End(sendDisconnect);
    }

    public void Dispose() => Stop(sendDisconnect: false);

    private void Run()
    {
        for (int waitMs = 0; !stopping.Wait(waitMs);)
        {
            long startMs = HostClock.SteadyMs;
            connector.IsMetered = isMetered;
            try
            {
                using MqttSession opened = connector.Open(backoff.TimeoutMs);
                startMs = HostClock.SteadyMs;
                Serve(opened);
                backoff.IsMetered = isMetered;
                waitMs = isRenewing ? 0 : backoff.Ended(opened.Limits, HostClock.SteadyMs - startMs);
            }
            catch (FailureException failure)
            {
                fault.Raise(failure.Message);
                backoff.IsMetered = isMetered;
                waitMs = backoff.Failed(HostClock.SteadyMs - startMs);
            }
        }
    }

    private void Serve(MqttSession opened)
    {
        fault.Clear();
        log.Say($"connected to {broker} with MQTT {opened.Limits.Version}");
        SessionEndedException? cause = null;
        ushort subscriptionId = opened.Subscribe(listener.Subscriptions);
        newer.AskIfDue(opened, HostClock.SteadyMs);
        isRenewing = false;
        session = opened;
        try
        {
            listener.OnConnected(opened);
            while (!stopping.IsSet)
            {
                MqttPacket packet = opened.Receive();
                if (packet is MqttSubAckPacket answer && answer.PacketIdentifier == subscriptionId)
                {
                    ReportRefusal(ReasonCodes.Refused(answer, listener.Subscriptions));
                    subscriptionId = 0;
                }
                else if (packet is MqttSubAckPacket newerAnswer && newer.TakeAnswer(newerAnswer))
                {
                    ReportRefusal(ReasonCodes.Refused(newerAnswer, newer.Filters));
                }

                listener.OnPacket(packet);
            }
        }
        catch (SessionEndedException ended)
        {
            if (!stopping.IsSet && !isRenewing)
            {
                log.Say($"lost {broker}: {ended.Message.TrimEnd('.')}. Connecting again.");
                cause = newer.NoteLoss(opened, HostClock.SteadyMs) ? ended.BlamingNoMessage() : ended;
            }
        }

        session = null;
        listener.OnDisconnected(cause);
    }

    private void ReportRefusal(string[] refused)
    {
        if (refused.Length > 0 && refusalsSaid.Add(refused[0]))
        {
            log.Say($"the broker refused a subscription to {string.Join(", ", refused)}. Check its access list.");
        }
    }
}
