using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Where a reply goes, when its command came with an MQTT 5 response topic or correlation data.</summary>
internal sealed record ReplyRoute(string? Topic, byte[]? CorrelationData)
{
    private const int MaxTopicLength = 256;
    private const int MaxLevels = 32;
    private const int MaxCorrelationBytes = 256;

    public static ReplyRoute? Of(MqttPublishPacket command, string fleetRoot)
    {
        if (command.ResponseTopic == null && command.CorrelationData == null)
        {
            return null;
        }

        return new ReplyRoute(
            IsAllowed(command.ResponseTopic, fleetRoot) ? command.ResponseTopic : null,
            command.CorrelationData?.Length <= MaxCorrelationBytes ? command.CorrelationData : null);
    }

    // A reply must not pass for a gateway's data or command, nor for a Home Assistant announcement.
    private static bool IsAllowed(string? topic, string fleetRoot)
    {
        if (topic is not { Length: > 0 and <= MaxTopicLength } || topic[0] == '$' || topic.Any(IsForbidden))
        {
            return false;
        }

        if (topic.Count('/') >= MaxLevels)
        {
            return false;
        }

        string[]? levels = LevelsUnder(fleetRoot, topic) ?? LevelsUnder(Topics.FleetRoot, topic);
        return levels switch
        {
            null => LevelsUnder("homeassistant", topic) == null,
            ["reply", ..] => true,
            [string id, "reply", ..] => Topics.ProblemWithId(id) == null,
            _ => false,
        };
    }

    private static bool IsForbidden(char character) => character is '+' or '#' || char.IsControl(character);

    private static string[]? LevelsUnder(string root, string topic) =>
        (topic + "/").StartsWith(root + "/", StringComparison.Ordinal) ? topic[root.Length..].Split('/')[1..] : null;
}
