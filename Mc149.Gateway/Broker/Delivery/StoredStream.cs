namespace Mc149.Gateway.Broker.Delivery;

/// <summary>What it means when the broker refuses a message of a stream outright.</summary>
internal enum Refusal
{
    /// <summary>It stays in the spool and is tried again, under an alarm.</summary>
    Keep,

    /// <summary>It is given up and counted as dropped, under an alarm.</summary>
    Drop,

    /// <summary>
    /// It is given up with a line in the log. This suits a stream that no setting asks for, since an older access list
    /// may simply not know it.
    /// </summary>
    Ignore,
}

/// <summary>Messages that wait on disk through an outage. Its static fields are the table of them all.</summary>
/// <param name="Subtopic">Where those that have waited go, below the gateway's root.</param>
/// <param name="FileName">Its spool, in the state folder.</param>
/// <param name="MostBytes">The spool's limit; null where spool-size gives it.</param>
/// <param name="OnRefusal">What follows if the broker refuses one.</param>
internal sealed record StoredStream(string Subtopic, string FileName, long? MostBytes, Refusal OnRefusal)
{
    // 2 MB hold some 20,000 events, and 20 MB two months of the clock's minutes.
    public static readonly StoredStream Events = new("event", "events.db", 2_000_000, Refusal.Drop);
    public static readonly StoredStream Travel = new("event/travel", "travel.db", 20_000_000, Refusal.Drop);
    public static readonly StoredStream TimeStats = new("time/stats", "time.db", 20_000_000, Refusal.Ignore);
    public static readonly StoredStream Positions = new("position/backlog", "spool.db", null, Refusal.Keep);

    /// <summary>In order of precedence.</summary>
    public static readonly StoredStream[] All = [Events, Travel, TimeStats, Positions];

    public string TopicUnder(Topics topics) => $"{topics.Root}/{Subtopic}";
}
