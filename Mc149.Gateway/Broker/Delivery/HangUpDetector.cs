namespace Mc149.Gateway.Broker.Delivery;

/// <summary>
/// Finds the message on which a broker hangs up, which is how many refuse a size or a topic.
/// After a suspicious end, each message of a topic or size that is new to the connection is tried alone,
/// as is the first of the backlog that went unanswered.
/// If the broker hangs up on it again, messages of that topic and size are barred for a while.
/// </summary>
internal sealed class HangUpDetector
{
    private const long WaryMs = 120_000;

    // A link may break by itself during a trial, unless that is as short as this.
    private const long PromptMs = 100;
    private const int SlowTrials = 3;
    private const long FirstBarMs = 60_000;
    private const long LongestBarMs = 16 * 60_000;

    private readonly Dictionary<string, TopicRecord> topics = [];
    private long[] blamedRows = [];
    private Message? suspect;
    private long trialMs;
    private bool wasSuspicious;
    private long waryUntilMs;
    private (Message Message, long Number)? trial;

    /// <summary>A message that is to go alone, once the broker has read all before it.</summary>
    public Message? Isolated { get; private set; }

    public void Connected(long nowMs) => waryUntilMs = wasSuspicious ? nowMs + WaryMs : 0;

    public bool Bars(Message message, long nowMs) =>
        RecordOf(message) is { } record && nowMs < record.BarredUntilMs && message.PacketBytes > record.BarredOverBytes;

    /// <summary>Whether all else waits for the broker to read what was written.</summary>
    public bool IsHolding(Connection connection)
    {
        if (trial is var (message, number) && connection.ReadNumber >= number)
        {
            TopicRecord record = RecordOf(message)!;
            if (message.PacketBytes > record.BarredOverBytes)
            {
                record.HangUps = 0;
            }

            record.TrialsCut = 0;
            trial = null;
        }

        return trial != null || (Isolated != null && connection.ReadNumber < connection.WrittenNumber);
    }

    /// <summary>Whether the message may be the next write. If not, it is <see cref="Isolated"/>.</summary>
    public bool Admits(Message message, Connection connection, long nowMs)
    {
        if (RecordOf(message) is not { } record || (message.PacketBytes <= record.WrittenBytes && message != suspect))
        {
            return true;
        }

        bool hasBadRecord = record.TrialsCut + record.HangUps > 0;
        if (message != Isolated && (nowMs < waryUntilMs || hasBadRecord || message == suspect))
        {
            Isolated = message;
            return false;
        }

        record.WrittenBytes = Math.Max(record.WrittenBytes, message.PacketBytes);
        record.Number = connection.WrittenNumber + 1;
        trialMs = nowMs;
        trial = message == Isolated ? (message, record.Number) : null;
        Isolated = null;
        return true;
    }

    /// <summary>Gives the message that the broker hung up on, if that is now known.</summary>
    public Message? Disconnected(Connection connection, bool brokerHungUp, long nowMs)
    {
        Message? culprit = null;
        if (brokerHungUp && IsHolding(connection) && trial is var (tried, _))
        {
            bool wasPrompt = Math.Max(nowMs - trialMs, connection.Limits.ConnectMs) <= PromptMs;
            culprit = ++RecordOf(tried)!.TrialsCut >= (wasPrompt ? 1 : SlowTrials) ? tried : null;
        }

        wasSuspicious = brokerHungUp
            && (nowMs < waryUntilMs || topics.Values.Any(record => record.Number > connection.ReadNumber));
        SendAttempt? unreadResend = connection.Window.Attempts
            .FirstOrDefault(attempt => attempt.IsResend && attempt.Number > connection.ReadNumber);
        suspect = brokerHungUp ? unreadResend?.Message : null;
        if (culprit != null)
        {
            Blame(culprit, nowMs);
        }

        foreach (TopicRecord record in topics.Values)
        {
            record.WrittenBytes = 0;
            record.Number = 0;
        }

        trial = null;
        Isolated = null;
        return culprit;
    }

    private void Blame(Message culprit, long nowMs)
    {
        // The same spooled position failing again says nothing of the other positions, so it counts once.
        if (culprit is KeptMessage { IsSaved: true } entry)
        {
            if (blamedRows.Contains(entry.RowId))
            {
                return;
            }

            blamedRows = [.. blamedRows.TakeLast(BacklogPasses.MostGivenUp), entry.RowId];
        }

        TopicRecord record = RecordOf(culprit)!;
        int bars = record.HangUps++ - (culprit.Kind == MessageKind.Kept ? 1 : 0);
        record.BarredOverBytes = culprit.PacketBytes * 3 / 4;
        record.BarredUntilMs = bars < 0 ? 0 : nowMs + Math.Min(FirstBarMs << (2 * Math.Min(bars, 8)), LongestBarMs);
    }

    // A command's sender chooses its reply's topic and size, and must not get the replies to others barred.
    private TopicRecord? RecordOf(Message message) => message.Kind == MessageKind.Reply
        ? null
        : topics.GetValueOrDefault(message.Topic) ?? (topics[message.Topic] = new TopicRecord());

    private sealed class TopicRecord
    {
        /// <summary>The largest message on this connection.</summary>
        public int WrittenBytes { get; set; }

        /// <summary>The number of that write.</summary>
        public long Number { get; set; }

        public int TrialsCut { get; set; }

        public int HangUps { get; set; }

        public int BarredOverBytes { get; set; }

        public long BarredUntilMs { get; set; }
    }
}
