using System.CommandLine;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Travel;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Cli.Commands;

internal static class DesireCommand
{
    // A cluster may send a retained message a moment after it has answered a ping.
    private const int RetainedWithinMs = 300;

    private static readonly NumberSetting Timeout =
        new("timeout", 0.5, 3600, "seconds", "How long to wait for the gateways.") { Decimals = 3, Default = "10" };

    public static Command Create() => Subcommand.Create(
        "desire",
        "Changes the settings that the fleet, or with --id one gateway, takes now or when it returns.",
        [HostSettings.Id, Timeout, .. Flags.ForBroker],
        ("KEY=VALUE", "Such as tolerance=5. KEY= removes a key."),
        Run);

    private static int Run(UserSettings settings, string[] pairs)
    {
        var topics = new Topics(settings.Id(), settings.TopicRoot());
        var rollout = new Rollout(topics);
        (string Key, JsonNode? Value)[] changes = Array.ConvertAll(pairs, Read);
        Changed([], changes, 0);
        using var oneShot = new OneShotSession(
            settings.BrokerBesideGateway(), TimeSpan.FromSeconds(settings.Number(Timeout)));
        if (!oneShot.Session.Limits.Retains)
        {
            throw new FailureException(
                "the broker retains nothing, so it cannot keep desired settings. Use mc149 send.");
        }

        JsonObject old = CommandSender.Parse(Gather(oneShot, topics.Desired, rollout)) ?? [];
        long oldRevision = long.TryParse(old["revision"]?.ToString(), CultureInfo.InvariantCulture, out long number)
            ? number
            : 0;
        if (old.Count == 0 && rollout.Highest > 0)
        {
            Log.Default.Say(
                $"the broker has no readable document, though gateways have revision {rollout.Highest}. "
                + "This one replaces it whole.");
        }

        rollout.Revision = Math.Max(oldRevision, rollout.Highest) + 1;
        string document = Changed(old, changes, rollout.Revision.Value);
        oneShot.Session.Publish(topics.Desired, document, retain: true);
        oneShot.Session.Send(MqttPingReqPacket.Instance);

        bool isRead = false;
        while (!(isRead && rollout.IsSettled) && Next(oneShot, rollout, topics.Desired) is { } packet)
        {
            isRead |= packet is MqttPingRespPacket;
        }

        StandardOutput.Line(Log.OneLine($"{topics.Desired} {document[..Math.Min(document.Length, 1000)]}"));
        return Report(rollout);
    }

    private static (string, JsonNode?) Read(string pair)
    {
        if (pair.Split('=', 2) is not [{ Length: > 0 } key, string text])
        {
            throw new UsageException("each setting reads KEY=VALUE, such as tolerance=5; KEY= removes it.");
        }

        Setting? row = HostSettings.Table.Find(key, SettingUse.Desired);
        if (row == CoreSettings.Revision)
        {
            throw new UsageException("the revision rises by itself. Leave it out.");
        }

        return (row?.Name ?? key, row switch
        {
            _ when text == "" => null,
            _ when row == HostSettings.Zones && !text.StartsWith('{') && text != "none" => ZonesIn(text),
            SwitchSetting when row.Parse(text) is long isOn => isOn == 1,
            NumberSetting when decimal.TryParse(
                text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) => number,
            _ => text,
        });
    }

    // A gateway takes no path over the broker, so the file's content is sent.
    private static JsonNode? ZonesIn(string path)
    {
        string text = ZoneReader.TextOf(path);
        ZoneReader.Read(text, path);
        return JsonNode.Parse(ZoneReader.JsonIn(text), documentOptions: ZoneReader.Lenient);
    }

    private static string Changed(JsonObject document, (string Key, JsonNode? Value)[] changes, long revision)
    {
        foreach ((string key, JsonNode? value) in changes.Prepend(("revision", revision)))
        {
            string[] spellings =
            [
                .. document.Select(one => one.Key).Where(
                    name => SettingTable.Simplified(name) == SettingTable.Simplified(key)),
            ];
            Array.ForEach(spellings, name => document.Remove(name));
            if (value != null)
            {
                document[key] = value.DeepClone();
            }
        }

        return GatewayCore.ProblemWithDesired(document.Utf8(), HostSettings.Table) is { } problem
            ? throw new UsageException($"gateways would reject that: {problem}. Nothing was changed.")
            : document.Text();
    }

    // Gives the retained document. At QoS 0 the broker holds nothing back behind the answer to a ping.
    private static string Gather(OneShotSession oneShot, string topic, Rollout rollout)
    {
        oneShot.Session.Subscribe([topic, .. rollout.Filters], MqttQualityOfServiceLevel.AtMostOnce);
        string document = "";
        for (int pings = 0; pings < 3;)
        {
            MqttPacket packet = Next(oneShot, rollout, topic)
                ?? throw new FailureException("the broker does not answer. Nothing was changed.");
            if (packet is MqttPublishPacket message && message.Topic == topic)
            {
                document = Encoding.UTF8.GetString(message.Payload.ToArray());
            }
            else if (packet is MqttSubAckPacket or MqttPingRespPacket && ++pings < 3)
            {
                Thread.Sleep(pings == 2 ? RetainedWithinMs : 0);
                oneShot.Session.Send(MqttPingReqPacket.Instance);
            }
        }

        return document.TrimStart('\uFEFF');
    }

    private static MqttPacket? Next(OneShotSession oneShot, Rollout rollout, string topic)
    {
        MqttPacket? packet = oneShot.Next();
        string refusal = packet switch
        {
            MqttPubAckPacket answer => ReasonCodes.Of(answer),
            MqttSubAckPacket { ReasonCodes: var codes } when codes.First() > MqttSubscribeReasonCode.GrantedQoS2 =>
                "it may not be read",
            _ => "",
        };
        if (packet is MqttPublishPacket message && message.Topic != topic)
        {
            rollout.Take(message.Topic, Encoding.UTF8.GetString(message.Payload.ToArray()));
        }

        return refusal == ""
            ? packet
            : throw new FailureException($"the broker refused {topic}: {refusal}. Check its access list.");
    }

    private static int Report(Rollout rollout)
    {
        var outcomes = rollout.Outcomes().ToArray();
        foreach (var group in outcomes.GroupBy(
            one => (one.Outcome, one.Cause),
            one => one.Id == "" ? "(no id)" : one.Id).OrderBy(group => group.Key.Outcome))
        {
            string cause = group.Key.Cause == null ? "" : $" ({group.Key.Cause})";
            StandardOutput.Line(Log.OneLine($"{group.Key.Outcome}: {string.Join(", ", group)}{cause}"));
        }

        if (outcomes.Length == 0)
        {
            Log.Default.Say("the broker lists no such gateway. Each takes the settings when it connects.");
        }
        else if (!rollout.IsSettled)
        {
            Log.Default.Say(
                "a silent gateway may be older than 0.3.0, or the broker's access list may deny it cmd/desired.");
        }

        return outcomes.All(one => one.Outcome is "applied" or "away") ? 0 : 1;
    }
}
