namespace Mc149.Gateway.Broker.Mqtt;

/// <summary>Who has a revision of the desired settings, from the messages of the gateways that it is for.</summary>
internal sealed class Rollout(Topics topics)
{
    private const string Unsaved = "not saved: after a restart it lacks them until it connects";

    private const string NoSets =
        "it ignores this whole document until it is upgraded, or the zones are few enough to go inline";

    private const string SetDoesNotCome =
        "zones-missing: it has all but the zones. Its log says why, such as an access list without cmd/zones/#";

    private static readonly Version FirstWithSets = new(0, 4, 0);

    private static readonly string[] Kinds = ["status", "health", "reply"];

    private readonly SortedDictionary<string, Member> members = new(StringComparer.Ordinal);

    public long? Revision { get; set; }

    /// <summary>Whether the document names a set of zones.</summary>
    public bool NamesSet { get; set; }

    /// <summary>Whether this revision changes the zones, which may bring in those of another document.</summary>
    public bool ChangesZones { get; init; }

    /// <summary>Whether the broker had no document. One that was cleared by hand may have left a set.</summary>
    public bool ReplacesNothing { get; set; }

    /// <summary>The highest that any gateway has. A broker may have lost the document itself.</summary>
    public long Highest => members.Values.Select(member => member.Revision ?? 0).DefaultIfEmpty().Max();

    public string[] Filters =>
        [.. Roots.SelectMany(root => Kinds.Select(kind => $"{root}/{kind}"))];

    public string[] ZoneFilters => [.. Roots.Select(root => root + "/config/zones")];

    public bool IsSettled => Outcomes().All(one => one.Outcome is not ("silent" or "fetching" or "stuck"));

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
            member.IsUnsaved = Lists(json, Alarm.SettingsUnsaved);
            member.IsFetching = json["zonePartsLeft"] != null;
            member.IsStuck = Lists(json, Alarm.ZonesMissing);
            member.KnowsSets =
                Version.TryParse(json["version"]?.ToString(), out Version? version) && version >= FirstWithSets;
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

    /// <summary>Each is applied, fetching, stuck, rejected, too old, away or silent.</summary>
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

    private static bool Lists(JsonObject health, Alarm alarm) =>
        health["alarms"] is JsonArray alarms && alarms.Any(name => name?.ToString() == alarm.Name);

    private (string Outcome, string? Cause) OutcomeOf(Member member)
    {
        Answer? reply = (member.Reply?.Revision ?? Revision) == Revision ? member.Reply : null;
        if (member.Revision == Revision && member.IsFetching && (NamesSet || ChangesZones))
        {
            return member.IsStuck ? ("stuck", SetDoesNotCome) : ("fetching", "its earlier zones stay meanwhile");
        }

        if (member.Revision == Revision)
        {
            string? remark = reply is { IsTaken: true } ? reply.Message : null;
            return ("applied", member.IsUnsaved ? Unsaved : remark);
        }

        if (NamesSet && member.KnowsSets == false)
        {
            return ("too old", NoSets);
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

        public bool IsFetching { get; set; }

        public bool IsStuck { get; set; }

        /// <summary>Null until its health is heard.</summary>
        public bool? KnowsSets { get; set; }

        public long? Revision { get; set; }

        public Answer? Reply { get; set; }
    }
}
