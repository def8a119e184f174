using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.Linux;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Mqtt;

/// <summary>Called on the link's own thread.</summary>
internal interface IBrokerListener
{
    void OnConnected(MqttSession session);

    void OnPacket(MqttPacket packet);

    void OnDisconnected();
}

/// <summary>Keeps a session with the broker, on a thread of its own, connecting again with back-off.</summary>
internal sealed class BrokerLink(BrokerSettings broker, (string Topic, string Text)? will, IBrokerListener listener, Log log) : IDisposable
{
    private const int FirstRetryMs = 200;

    // With the connection's own timeout, attempts stay under ten seconds apart.
    private const int LongestRetryMs = 4000;

    private readonly string clientId = MqttSession.NewClientId();
    private readonly Complaint complaint = new(log);
    private readonly ManualResetEventSlim stopping = new();
    private volatile MqttSession? session;

    public MqttSession? Session => session;

    public void Start() => Failures.StartThread("mqtt", Run);

    public void KeepAlive(long nowMs)
    {
        try
        {
            session?.KeepAlive(nowMs);
        }
        catch (ObjectDisposedException)
        {
            // It ended this very moment.
        }
    }

    public void Stop(bool sayGoodbye)
    {
        stopping.Set();
        session?.End(sayGoodbye);
    }

    public void Dispose() => Stop(sayGoodbye: false);

    private void Run()
    {
        int retryMs = FirstRetryMs;
        while (!stopping.IsSet)
        {
            try
            {
                using var opened = MqttSession.Open(broker, clientId, will);
                long openedMs = HostClock.SteadyMs;
                Serve(opened);
                retryMs = HostClock.SteadyMs - openedMs > LongestRetryMs ? FirstRetryMs : retryMs;
            }
            catch (FailureException failure)
            {
                complaint.Raise(failure.Message);
            }

            // The spread keeps a fleet from returning all in one instant.
            stopping.Wait(Random.Shared.Next(retryMs / 2, retryMs));
            retryMs = Math.Min(2 * retryMs, LongestRetryMs);
        }
    }

    private void Serve(MqttSession opened)
    {
        complaint.Clear();
        log.Say($"connected to {broker} with MQTT {(opened.Version == MqttProtocolVersion.V500 ? "5" : "3.1.1")}");
        session = opened;
        try
        {
            listener.OnConnected(opened);
            while (!stopping.IsSet)
            {
                MqttPacket packet = opened.Receive();
                if (packet is MqttSubAckPacket answer && answer.ReasonCodes.Exists(code => code > MqttSubscribeReasonCode.GrantedQoS2))
                {
                    log.Say("the broker refused a subscription. Check its access list.");
                }

                listener.OnPacket(packet);
            }
        }
        catch (FailureException failure)
        {
            if (!stopping.IsSet)
            {
                log.Say($"lost {broker}: {failure.Message.TrimEnd('.')}. Connecting again.");
            }
        }
        finally
        {
            session = null;
            listener.OnDisconnected();
        }
    }
}
