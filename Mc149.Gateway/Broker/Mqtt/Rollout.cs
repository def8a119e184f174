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
            member.Rejection = (Whole(json["revision"]), json["message"]?.ToString());
        }
        else
        {
            return;
        }

        members[id] = member;
    }

    /// <summary>Each is applied, rejected, away or silent.</summary>
    public IEnumerable<(string Id, string Outcome, string? Cause)> Outcomes() => members.Select(one => one.Value switch
    {
        var member when member.Revision == Revision => (one.Key, "applied", member.IsUnsaved ? Unsaved : null),
        { Rejection: var (revision, cause) } when (revision ?? Revision) == Revision => (one.Key, "rejected", cause),
        { IsOffline: true } => (one.Key, "away", null),
        _ => (one.Key, "silent", (string?)null),
    });

    private static long? Whole(JsonNode? node) =>
        node is JsonValue value && value.TryGetValue(out long number) ? number : null;

    private sealed class Member
    {
        public bool IsOffline { get; set; }

        public bool IsUnsaved { get; set; }

        public long? Revision { get; set; }

        public (long? Revision, string? Cause)? Rejection { get; set; }
    }
}
