using Mc149.Gateway.Broker.Mqtt;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Cli.Demo;

/// <summary>Prints all that passes under mc149/, as mosquitto_sub -v would.</summary>
internal sealed class MessagePrinter(Action onOutputClosed) : IBrokerListener
{
    public MqttTopicFilter[] Subscriptions { get; } =
        [MqttSession.Filter(Topics.FleetRoot + "/#", MqttQualityOfServiceLevel.AtLeastOnce)];

    public void OnConnected(MqttSession session)
    {
    }

    public void OnPacket(MqttPacket packet)
    {
        try
        {
            if (packet is MqttPublishPacket message)
            {
                string payload = Encoding.UTF8.GetString(message.Payload.ToArray());
                StandardOutput.Line(Log.OneLine($"{message.Topic} {payload}"));
            }
        }
        catch (OutputClosedException)
        {
            onOutputClosed();
        }
    }

    public void OnDisconnected(SessionEndedException? cause)
    {
    }
}
