using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>A short session with no will, for a command or a check, which ends by itself at a deadline.</summary>
internal sealed class OneShotSession : IDisposable
{
    private readonly Timer deadline;
    private readonly Timer keepAlive;
    private volatile bool isLate;

    /// <exception cref="Platform.FailureException">The broker cannot be had.</exception>
    public OneShotSession(BrokerSettings broker, TimeSpan timeout)
    {
        Session = new BrokerConnector(broker).Open();
        keepAlive = new Timer(_ => Session.KeepAlive(HostClock.SteadyMs), null, 500, 500);
        deadline = new Timer(_ => Expire(), null, timeout, Timeout.InfiniteTimeSpan);
    }

    public MqttSession Session { get; }

    /// <summary>The next packet, or null once the time is up.</summary>
    /// <exception cref="SessionEndedException">The broker ended the session first.</exception>
    public MqttPacket? Next()
    {
        try
        {
            return Session.Receive();
        }
        catch (SessionEndedException) when (isLate)
        {
            return null;
        }
    }

    public void Dispose()
    {
        deadline.Dispose();
        keepAlive.Dispose();
        Session.End(sendDisconnect: true);
        Session.Dispose();
    }

    private void Expire()
    {
        isLate = true;
        Session.End(sendDisconnect: true);
    }
}
