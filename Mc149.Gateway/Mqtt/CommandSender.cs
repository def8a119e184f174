using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Mc149.Gateway.Diagnostics;
using Mc149.Protocol.Portable.Telemetry;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Mqtt;

/// <summary>Publishes one command and gathers its replies: from one gateway, or from all that are online.</summary>
internal static partial class CommandSender
{
    /// <summary>Calls back with each gateway's root topic and reply. Gives the roots that are online but did not answer.</summary>
    public static string[] Send(BrokerSettings broker, string? gatewayId, string command, TimeSpan timeout, Action<string, string> onReply)
    {
        var topics = new Topics(gatewayId);
        (string tagged, string? id) = Tag(command.Trim());
        using var session = MqttSession.Open(broker, MqttSession.NewClientId());
        using var deadline = new CancellationTokenSource(timeout);
        using CancellationTokenRegistration ending = deadline.Token.Register(() => session.End(sayGoodbye: true));
        using var keepAlive = new Timer(_ => session.Send(MqttPingReqPacket.Instance), null, 5000, 5000);
        session.Subscribe(gatewayId == null ? [topics.Status, topics.Reply, Topics.FleetRoot + "/+/status", Topics.FleetRoot + "/+/reply"] : [topics.Status, topics.Reply]);
        session.Publish(topics.Command, tagged);

        // The retained statuses come before any reply, and say whom to wait for.
        var awaited = new SortedSet<string>(StringComparer.Ordinal);
        bool anyReply = false;
        try
        {
            while (!anyReply || awaited.Count > 0)
            {
                MqttPacket packet = session.Receive();
                if (packet is MqttPubAckPacket { ReasonCode: >= MqttPubAckReasonCode.UnspecifiedError } refusal)
                {
                    throw new FailureException($"the broker refused the command: {refusal.ReasonCode}. Check its access list.");
                }

                if (packet is not MqttPublishPacket message)
                {
                    continue;
                }

                string root = message.Topic[..message.Topic.LastIndexOf('/')];
                string text = Encoding.UTF8.GetString(message.Payload.ToArray());
                if (message.Topic.EndsWith("/status", StringComparison.Ordinal))
                {
                    _ = text == Topics.Online && message.Retain ? awaited.Add(root) : text != Topics.Online && awaited.Remove(root);
                }
                else if (!message.Retain && Answers(text, id))
                {
                    anyReply = true;
                    awaited.Remove(root);
                    onReply(root, text);
                }
            }

            session.End(sayGoodbye: true);
        }
        catch (FailureException) when (deadline.IsCancellationRequested)
        {
            if (!anyReply)
            {
                throw new FailureException($"no reply to {topics.Command} within {timeout.TotalSeconds} s. Check that a gateway is online at {broker}, and its id.");
            }
        }

        return [.. awaited];
    }

    public static bool IsOk(string reply) => Parse(reply)?["ok"]?.GetValueKind() == JsonValueKind.True;

    // An id tells our reply from other people's. A frame has no room for one.
    private static (string Command, string? Id) Tag(string command)
    {
        string id = $"send-{Random.Shared.Next():x8}";
        if (command.StartsWith('{'))
        {
            return Parse(command)?["id"] is { } own ? (command, own.ToString()) : ($"{{\"id\":\"{id}\",{command[1..]}", id);
        }

        return HexFrame().IsMatch(command) || command.StartsWith('[') ? (command, null)
            : TextId().Match(command) is { Success: true } match ? (command, match.Groups[1].Value)
            : ($"id {id} {command}", id);
    }

    private static bool Answers(string reply, string? id) => Parse(reply) is { } json && json["ok"] != null && json["id"]?.ToString() == id;

    private static JsonObject? Parse(string json)
    {
        try
        {
            // Counting makes it read the members, which is when a doubled key shows.
            return JsonNode.Parse(json, new JsonNodeOptions { PropertyNameCaseInsensitive = true }) is JsonObject { Count: >= 0 } parsed ? parsed : null;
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
