using System.Text.RegularExpressions;
using MQTTnet.Packets;

namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Publishes one command and gathers its replies: from one gateway, or from all that are online.</summary>
internal static partial class CommandSender
{
    /// <summary>Calls back with each gateway's root topic and reply, and notes the roots that are offline.</summary>
    /// <returns>The roots that are online but did not answer; null if the broker does not tell who is online.</returns>
    public static string[]? Send(
        BrokerSettings broker,
        Topics topics,
        string command,
        TimeSpan timeout,
        Action<string, string> onReply,
        ISet<string> offline)
    {
        (string tagged, string? id) = Tag(command.Trim());
        bool isForAll = topics.Root == topics.Fleet;
        using var oneShot = new OneShotSession(broker, timeout);

        // Some brokers send no retained message to a wildcard.
        // With the bare status behind one too, they list all or none.
        string[] filters = isForAll
            ? [topics.Status + "/#", topics.Reply, topics.Fleet + "/+/status", topics.Fleet + "/+/reply"]
            : [topics.Status, topics.Reply];
        oneShot.Session.Subscribe(filters);
        var awaited = new SortedSet<string>(StringComparer.Ordinal);
        bool isListed = !isForAll;
        bool anyReply = false;
        while ((!anyReply || !isListed || awaited.Count > 0) && oneShot.Next() is { } packet)
        {
            if (packet is MqttSubAckPacket)
            {
                // Only now: in a cluster a reply could otherwise overtake the subscription.
                oneShot.Session.Publish(topics.Command, tagged);
            }
            else if (packet is MqttPubAckPacket answer && ReasonCodes.Of(answer) is [_, ..] reason)
            {
                throw new FailureException($"the broker refused the command: {reason}. Check its access list.");
            }
            else if (packet is MqttPublishPacket message)
            {
                Take(message.Topic, Encoding.UTF8.GetString(message.Payload.ToArray()), message.Retain);
            }
        }

        if (!anyReply)
        {
            throw new FailureException(
                $"no reply to {topics.Command} within {timeout.TotalSeconds} s. "
                + $"Check that a gateway is online at {broker}, and its id.");
        }

        return isListed ? [.. awaited] : null;

        // The retained statuses come before any reply, and say whom to wait for.
        void Take(string topic, string text, bool isRetained)
        {
            string root = topic[..topic.LastIndexOf('/')];
            if (topic.EndsWith("/status", StringComparison.Ordinal))
            {
                isListed |= isRetained;
                if (text == Topics.Offline)
                {
                    offline.Add(root);
                }
                else
                {
                    offline.Remove(root);
                }

                if (text != Topics.Online)
                {
                    awaited.Remove(root);
                }
                else if (isRetained)
                {
                    awaited.Add(root);
                }
            }
            else if (!isRetained && Answers(text, id))
            {
                anyReply = true;
                awaited.Remove(root);
                onReply(root, text);
            }
        }
    }

    public static bool IsOk(string reply) => Parse(reply)?["ok"]?.GetValueKind() == JsonValueKind.True;

    // An id tells our reply from other people's. A frame has no room for one.
    private static (string Command, string? Id) Tag(string command)
    {
        string id = $"send-{Random.Shared.Next():x8}";
        if (command.StartsWith('{'))
        {
            JsonObject? members = Parse(command);
            string comma = members is { Count: 0 } ? "" : ",";
            return members?["id"] is { } own
                ? (command, own.ToString())
                : ($"{{\"id\":\"{id}\"{comma}{command[1..]}", id);
        }

        if (HexFrame().IsMatch(command) || command.StartsWith('['))
        {
            return (command, null);
        }

        Match ownId = TextId().Match(command);
        return ownId.Success ? (command, ownId.Groups[1].Value) : ($"id {id} {command}", id);
    }

    private static bool Answers(string reply, string? id) =>
        Parse(reply) is { } json && json["ok"] != null && json["id"]?.ToString() == id;

    public static JsonObject? Parse(string json)
    {
        try
        {
            JsonNode? node = JsonNode.Parse(json, new JsonNodeOptions { PropertyNameCaseInsensitive = true });

            // Counting makes it read the members, which is when a doubled key shows.
            return node is JsonObject { Count: >= 0 } parsed ? parsed : null;
        }
        catch (Exception failure) when (failure is JsonException or ArgumentException or InvalidOperationException)
        {
            return null;
        }
    }

    [GeneratedRegex(@"^(0x)?4e[\s,:-]*(0x)?56", RegexOptions.IgnoreCase)]
    private static partial Regex HexFrame();

    [GeneratedRegex(@"(?:^|\s)id[\s=:]+([^\s=:;,""']+)", RegexOptions.IgnoreCase)]
    private static partial Regex TextId();
}
