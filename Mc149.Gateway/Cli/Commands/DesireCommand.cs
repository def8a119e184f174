using System.CommandLine;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Service;
using MQTTnet.Packets;

namespace Mc149.Gateway.Cli.Commands;

internal static class DesireCommand
{
    private static readonly NumberSetting Timeout =
        new("timeout", 0.5, 3600, "seconds", "How long to wait for the gateways.") { Decimals = 3, Default = "10" };

    private static readonly TimeSpan LeastSetPatience = TimeSpan.FromSeconds(10);

    public static Command Create() => Subcommand.Create(
        "desire",
        "Changes the settings that the fleet, or with --id one gateway, takes now or when it returns.",
        [HostSettings.Id, Timeout, .. Flags.ForBroker],
        ("KEY=VALUE", "Such as tolerance=5. KEY= removes a key."),
        Run);

    private static int Run(UserSettings settings, string[] pairs)
    {
        var topics = new Topics(settings.Id(), settings.TopicRoot());
        KeyChange[] changes = Array.ConvertAll(pairs, Read);
        Changed([], changes, 0);
        BrokerSettings broker = settings.BrokerBesideGateway();
        var timeout = TimeSpan.FromSeconds(settings.Number(Timeout));
        var sets = new SetPublisher(broker, topics, timeout > LeastSetPatience ? timeout : LeastSetPatience);
        KeyChange? zones = changes.LastOrDefault(change => change.Key == HostSettings.Zones.Name);
        PublishSet();
        Rollout rollout = Publish(broker, timeout, topics, changes);

        // Another desire may have cleared parts before the document named them. Only those are sent again.
        PublishSet();
        int exitCode = Report(rollout);
        if (zones != null || rollout.ReplacesNothing)
        {
            ClearOldSets(sets, isQuiet: zones == null);
        }

        return exitCode;

        void PublishSet()
        {
            if (zones?.Packed is { } packed)
            {
                sets.Publish(packed);
            }
        }
    }

    private static Rollout Publish(BrokerSettings broker, TimeSpan timeout, Topics topics, KeyChange[] changes)
    {
        var rollout = new Rollout(topics)
        {
            ChangesZones = changes.Any(change => change.Key == HostSettings.Zones.Name),
        };
        using var oneShot = new OneShotSession(broker, timeout);
        if (!oneShot.Session.Limits.Retains)
        {
            throw new FailureException(
                "the broker retains nothing, so it cannot keep desired settings. Use mc149 send.");
        }

        JsonObject old = Gather(oneShot, topics.Desired, rollout);
        long oldRevision = long.TryParse(old["revision"]?.ToString(), CultureInfo.InvariantCulture, out long number)
            ? number
            : 0;
        if (old.Count == 0 && rollout.Highest > 0)
        {
            RefuseToDropSets(oneShot, rollout);
            Log.Default.Say(
                $"the broker has no readable document, though gateways have revision {rollout.Highest}. "
                + "This one replaces it whole.");
        }

        rollout.ReplacesNothing = old.Count == 0;
        rollout.Revision = Math.Max(oldRevision, rollout.Highest) + 1;
        string document = Changed(old, changes, rollout.Revision.Value);

        // Changed has edited the old document in place, so these are the new one's zones.
        string zones = ZonesIn(old);
        rollout.NamesSet = ZoneSetName.InSetting(zones) != null;
        if (zones.Length > DesiredZones.MostInlineBytes)
        {
            Log.Default.Say($"the document holds {zones.Length / 1000} kB of zones, which each connection costs. "
                + "Give zones=FILE again, and they go apart from it.");
        }

        oneShot.Retain(topics.Desired, Encoding.UTF8.GetBytes(document));
        oneShot.Session.Send(MqttPingReqPacket.Instance);

        bool isRead = false;
        while (!(isRead && rollout.IsSettled) && Next(oneShot, rollout, topics.Desired) is { } packet)
        {
            isRead |= packet is MqttPingRespPacket;
            if (packet is MqttPublishPacket other && other.Topic == topics.Desired
                && Encoding.UTF8.GetString(other.Payload.ToArray()) != document)
            {
                throw new FailureException(
                    $"someone else has changed {topics.Desired} at the same time, so one of the two changes may be "
                    + "lost. Both should be given again.");
            }
        }

        StandardOutput.Line(Log.OneLine($"{topics.Desired} {document[..Math.Min(document.Length, 1000)]}"));
        return rollout;
    }

    // A whole new document without the zones would end every visit, and cost each gateway the set again.
    private static void RefuseToDropSets(OneShotSession oneShot, Rollout rollout)
    {
        if (!rollout.ChangesZones && oneShot.ReadRetained(rollout.ZoneFilters).Values.Any(NamesSet))
        {
            throw new FailureException("the broker has lost its document, and gateways still have a set of zones. "
                + "Give zones=FILE too, or zones= to do without. Nothing was changed.");
        }

        static bool NamesSet(byte[] payload) => CommandSender.Parse(Encoding.UTF8.GetString(payload))?["set"] != null;
    }

    private static string ZonesIn(JsonObject document) => document
        .FirstOrDefault(member => SettingTable.Simplified(member.Key) == HostSettings.Zones.Name).Value switch
    {
        JsonObject geoJson => geoJson.Text(),
        var other => other?.ToString() ?? "",
    };

    private static void ClearOldSets(SetPublisher sets, bool isQuiet)
    {
        try
        {
            sets.ClearUnnamed();
        }
        catch (FailureException failure)
        {
            if (!isQuiet)
            {
                Log.Default.Say($"earlier sets of zones may be left on the broker: {failure.Message}");
            }
        }
    }

    private static KeyChange Read(string pair)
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

        if (row == HostSettings.Zones && text is not ("" or "none"))
        {
            var zones = DesiredZones.Of(text);
            return new KeyChange(row.Name, zones.Value, zones.Packed);
        }

        return new KeyChange(row?.Name ?? key, row switch
        {
            _ when text == "" => null,
            SwitchSetting when row.Parse(text) is long isOn => isOn == 1,
            NumberSetting when decimal.TryParse(
                text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number) => number,
            _ => text,
        });
    }

    private static string Changed(JsonObject document, KeyChange[] changes, long revision)
    {
        foreach ((string key, JsonNode? value, _) in changes.Prepend(new KeyChange("revision", revision)))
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

    // Gives the retained document.
    private static JsonObject Gather(OneShotSession oneShot, string topic, Rollout rollout)
    {
        Dictionary<string, byte[]> messages = oneShot.ReadRetained([topic, .. rollout.Filters]);
        messages.Remove(topic, out byte[]? document);
        foreach ((string heardOn, byte[] payload) in messages)
        {
            rollout.Take(heardOn, Encoding.UTF8.GetString(payload));
        }

        return CommandSender.Parse(Encoding.UTF8.GetString(document ?? []).TrimStart('\uFEFF')) ?? [];
    }

    private static MqttPacket? Next(OneShotSession oneShot, Rollout rollout, string topic)
    {
        MqttPacket? packet = oneShot.Next();
        string refusal = packet is MqttPubAckPacket answer ? ReasonCodes.Of(answer) : "";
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
        else if (outcomes.Any(one => one.Outcome == "silent"))
        {
            Log.Default.Say(
                "a silent gateway may be older than 0.3.0, or the broker's access list may deny it cmd/desired.");
        }

        return outcomes.All(one => one.Outcome is "applied" or "fetching" or "away") ? 0 : 1;
    }

    /// <summary>A null value removes the key. One that names a set of zones comes with that set.</summary>
    private sealed record KeyChange(string Key, JsonNode? Value, byte[]? Packed = null);
}
