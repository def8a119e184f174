using Mc149.Protocol.Portable.Telemetry;
using MQTTnet.Packets;

namespace Mc149.Gateway.Mqtt;

/// <summary>Where a reply goes, when its command came with an MQTT 5 response topic or correlation data.</summary>
internal sealed record ReplyRoute(string? Topic, byte[]? CorrelationData)
{
    private const int MaxTopicLength = 256;
    private const int MaxLevels = 32;
    private const int MaxCorrelationBytes = 256;

    public static ReplyRoute? Of(MqttPublishPacket command) => command.ResponseTopic == null && command.CorrelationData == null
        ? null
        : new ReplyRoute(IsAllowed(command.ResponseTopic) ? command.ResponseTopic : null, command.CorrelationData?.Length <= MaxCorrelationBytes ? command.CorrelationData : null);

    /// <summary>A reply must not pass for a gateway's data or command, nor for a Home Assistant announcement.</summary>
    public static bool IsAllowed(string? topic)
    {
        if (topic is not { Length: > 0 and <= MaxTopicLength } || topic[0] == '$' || topic.Any(c => c is '+' or '#' || char.IsControl(c)))
        {
            return false;
        }

        return topic.Split('/') switch
        {
            { Length: > MaxLevels } => false,
            [Topics.FleetRoot, "reply", ..] => true,
            [Topics.FleetRoot, string id, "reply", ..] => Topics.ProblemWithId(id) == null,
            [Topics.FleetRoot or "homeassistant", ..] => false,
            _ => true,
        };
    }
}
