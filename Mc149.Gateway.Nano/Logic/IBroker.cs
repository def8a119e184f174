using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The network and the broker on it. Any call may throw.</summary>
internal interface IBroker
{
    bool IsConnected { get; }

    /// <summary>
    /// Waits for the network, connects with a clean start and a retained will of <see cref="Topics.Offline"/>,
    /// and subscribes. Its events go to the network loop.
    /// </summary>
    void Connect(NetworkLoop network, string willTopic, int keepAliveSeconds, string[] subscriptions);

    /// <summary>Queues the message without waiting, and gives its id.</summary>
    int Publish(MqttMessage message);

    /// <summary>Sends DISCONNECT, so that the broker drops the will. <see cref="Close"/> follows.</summary>
    void Leave();

    void Close();
}
