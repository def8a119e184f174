using System.CommandLine;
using Mc149.Gateway.Broker.HomeAssistant;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Cli.Desire;

namespace Mc149.Gateway.Cli.Commands;

internal static class RetireCommand
{
    private const int MostNamed = 10;

    private static readonly SwitchSetting Force =
        new("force", "Also if the broker says that it is online, as after a restart of the broker without it.");

    private static readonly NumberSetting Timeout =
        new("timeout", 0.5, 3600, "seconds", "How long to wait for the broker.") { Decimals = 3, Default = "10" };

    public static Command Create() => Subcommand.Create(
        "retire",
        "Clears all that the broker retains for a gateway that is gone, its desired settings too.",
        [Force, Timeout, .. Flags.ForBroker],
        ("ID", "One gateway's id; '' for the one that has none."),
        (settings, words) => words is [string id] ? Run(settings, id) : throw new UsageException("give one id."));

    private static int Run(UserSettings settings, string id)
    {
        if (id != "" && Topics.ProblemWithId(id) is { } problem)
        {
            throw new UsageException($"the id '{id}' {problem}.");
        }

        var topics = new Topics(id == "" ? null : id, settings.TopicRoot());
        BrokerSettings broker = settings.BrokerBesideGateway();
        OneShotSession Open() => new(broker, TimeSpan.FromSeconds(settings.Number(Timeout)));
        string[] filters = [.. FiltersOf(topics), .. id == "" ? [] : Announcements(Open, topics, id)];
        string[] found;
        string? refusal;
        using (OneShotSession oneShot = Open())
        {
            bool isHeard = false;
            oneShot.Heard += message => isHeard |= !message.Retain;
            Dictionary<string, byte[]> retained = Read(oneShot, filters);
            if (retained.Keys.FirstOrDefault(topic => IsStatusOfOther(topic, topics)) is { } other)
            {
                throw new FailureException($"{topics.Root} is the root of a fleet, with {other}. Nothing was changed. "
                    + "Retire its gateways first, with that --topic-root.");
            }

            if ((isHeard || IsOnline(retained, topics)) && !settings.IsOn(Force))
            {
                throw new FailureException($"{topics.Root} is online, so nothing was changed. Stop it first. "
                    + "If mc149 list shows it as stale, and it is gone for good, give --force.");
            }

            found = [.. retained.Keys];
            refusal = Clear(oneShot, found, topics);
        }

        return Report(topics, found, LeftOf(Open, filters, refusal), refusal);
    }

    // Some brokers send nothing retained to a wildcard. Without an id, all else under the root is the fleet's.
    private static string[] FiltersOf(Topics topics)
    {
        string[] kinds = ["status", "health", "position", "summary", "config/zones"];
        string[] data = [.. kinds.Select(kind => $"{topics.Root}/{kind}")];
        return topics.Root == topics.Fleet
            ? data
            : [.. data, topics.Desired, UndoRecord.TopicOf(topics), topics.Root + "/#"];
    }

    // In a session of its own: a fleet without Home Assistant may be denied that topic, even by a hang-up.
    private static string[] Announcements(Func<OneShotSession> open, Topics topics, string id)
    {
        using OneShotSession oneShot = open();
        try
        {
            return [.. Read(oneShot, [new Discovery(topics, id, takesCommands: false).ConfigTopic]).Keys];
        }
        catch (FailureException)
        {
            return [];
        }
    }

    private static Dictionary<string, byte[]> Read(OneShotSession oneShot, string[] filters) =>
        oneShot.ReadRetained(filters).Where(message => message.Value.Length > 0).ToDictionary();

    private static bool IsStatusOfOther(string topic, Topics topics) =>
        topic != topics.Status && topic.EndsWith("/status", StringComparison.Ordinal);

    private static bool IsOnline(Dictionary<string, byte[]> retained, Topics topics) =>
        Encoding.UTF8.GetString(retained.GetValueOrDefault(topics.Status, [])) == Topics.Online;

    // Gives the cause if it fails. Settings and status go last, so a half-retired gateway keeps them and stays listed.
    private static string? Clear(OneShotSession oneShot, string[] found, Topics topics)
    {
        try
        {
            var writer = new RetainedWriter(oneShot, "what a gateway retains, as the shipped one does");
            string[] all = found.Length == 0 ? [] : [.. found.Union(AlwaysCleared(topics))];
            string[] settings =
                Array.FindAll(all, topic => topic.StartsWith(topics.Root + "/cmd/", StringComparison.Ordinal));
            string[] data = [.. all.Except([.. settings, topics.Status])];
            writer.Write(data.Select(topic => (topic, Array.Empty<byte>())));
            writer.Write(settings.Select(topic => (topic, Array.Empty<byte>())));
            writer.Write([(topics.Status, [])]);
        }
        catch (FailureException failure)
        {
            return failure.Message;
        }

        // The status was cleared at QoS 0, which the broker does not queue for an absent dashboard. Repeat it at QoS 1.
        if (oneShot.Session is { AnswersCommands: false, Limits.Acknowledges: true })
        {
            oneShot.Session.Publish(topics.Status, [], packetId: 1, retain: true);
        }

        return null;
    }

    // An access list may hide these in silence. Clearing them shows that, since each must be heard back.
    private static string[] AlwaysCleared(Topics topics)
    {
        string[] data = [topics.Name(Topic.Health), topics.Name(Topic.Position)];
        return topics.Root == topics.Fleet ? data : [.. data, topics.Desired];
    }

    private static string[] LeftOf(Func<OneShotSession> open, string[] filters, string? refusal)
    {
        try
        {
            using OneShotSession oneShot = open();
            return [.. Read(oneShot, filters).Keys];
        }
        catch (FailureException failure)
        {
            throw new FailureException($"{refusal ?? failure.Message} Some topics may be left: run it again.");
        }
    }

    private static int Report(Topics topics, string[] found, string[] left, string? refusal)
    {
        if (found.Except(left).ToArray() is [_, ..] cleared)
        {
            StandardOutput.Line(Log.OneLine("cleared: " + Named(cleared)));
        }

        if (left.Length > 0)
        {
            throw new FailureException($"{refusal ?? "it may have connected again."} Still retained: {Named(left)}");
        }

        if (found.Length == 0)
        {
            throw new FailureException(refusal ?? $"the broker retains nothing for {topics.Root}. Check the id with "
                + "mc149 list. If a dashboard still listed it, it has now dropped it.");
        }

        return refusal == null ? 0 : throw new FailureException(refusal);
    }

    private static string Named(string[] topics) =>
        string.Join(", ", topics.OrderBy(topic => topic.Length).Take(MostNamed).Order(StringComparer.Ordinal))
        + (topics.Length > MostNamed ? $" and {topics.Length - MostNamed} more" : "");
}
