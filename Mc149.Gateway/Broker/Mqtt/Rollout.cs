namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Who has a revision of the desired settings, from the messages of the gateways that it is for.</summary>
internal sealed class Rollout(Topics topics)
{
    private const string Unsaved = "not saved: after a restart it lacks them until it connects";

    private static readonly string[] Kinds = ["status", "health", "reply"];

    private readonly SortedDictionary<string, Member> members = new(StringComparer.Ordinal);

    public long? Revision { get; set; }

    /// <summary>The highest that any gateway has. A broker may have lost the document itself.</summary>
    public long Highest => members.Values.Select(member => member.Revision ?? 0).DefaultIfEmpty().Max();

    public string[] Filters =>
        [.. Roots.SelectMany(root => Kinds.Select(kind => $"{root}/{kind}"))];

    public bool IsSettled => Outcomes().All(one => one.Outcome != "silent");

    private string[] Roots => topics.Root == topics.Fleet ? [topics.Fleet, topics.Fleet + "/+"] : [topics.Root];

    public void Take(string topic, string payload)
    {
        string root = topic[..topic.LastIndexOf('/')];
        string id = root[Math.Min(root.Length, topics.Fleet.Length + 1)..];
        bool isFleets = topics.Root == topics.Fleet && id != "";
        Member member = members.GetValueOrDefault(id) ?? new Member();
        JsonObject? json = CommandSender.Parse(payload);
        if (topic.EndsWith("/status", StringComparison.Ordinal) && payload != "")
        {
            member.IsOffline = payload == Topics.Offline;
        }
        else if (json?["state"] != null)
        {
            member.Revision = Whole(json[isFleets ? "fleetRevision" : "revision"]);
            member.IsUnsaved = json["alarms"] is JsonArray alarms
                && alarms.Any(alarm => alarm?.ToString() == Alarm.SettingsUnsaved.Name);
        }
        else if (json?["id"]?.ToString() == (isFleets ? "fleet-desired" : "desired"))
        {
            bool isTaken = json["ok"]?.GetValueKind() == JsonValueKind.True;
            member.Reply = new Answer(Whole(json["revision"]), isTaken, json["message"]?.ToString());
        }
        else
        {
            return;
        }

        members[id] = member;
    }

    /// <summary>Each is applied, rejected, away or silent.</summary>
    public IEnumerable<(string Id, string Outcome, string? Cause)> Outcomes()
    {
        foreach ((string id, Member member) in members)
        {
            (string outcome, string? cause) = OutcomeOf(member);
            yield return (id, outcome, cause);
        }
    }

    private static long? Whole(JsonNode? node) =>
        node is JsonValue value && value.TryGetValue(out long number) ? number : null;

    private (string Outcome, string? Cause) OutcomeOf(Member member)
    {
        Answer? reply = (member.Reply?.Revision ?? Revision) == Revision ? member.Reply : null;
        if (member.Revision == Revision)
        {
            string? remark = reply is { IsTaken: true } ? reply.Message : null;
            return ("applied", member.IsUnsaved ? Unsaved : remark);
        }

        if (reply is { IsTaken: false })
        {
            return ("rejected", reply.Message);
        }

        return (member.IsOffline ? "away" : "silent", null);
    }

    private sealed record Answer(long? Revision, bool IsTaken, string? Message);

    private sealed class Member
    {
        public bool IsOffline { get; set; }

        public bool IsUnsaved { get; set; }

        public long? Revision { get; set; }

        public Answer? Reply { get; set; }
    }
}
