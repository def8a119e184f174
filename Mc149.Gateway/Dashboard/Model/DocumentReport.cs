namespace Mc149.Gateway.Dashboard.Model;

/// <summary>What a gateway says of one of its two documents of desired settings.</summary>
/// <param name="Revision">The one in force.</param>
/// <param name="RevertedFrom">The higher one that it has replaced, if it has.</param>
/// <param name="Answer">The latest rejection or remark.</param>
internal sealed record DocumentReport(long? Revision, long? RevertedFrom, DocumentAnswer? Answer)
{
    private const int LongestMessage = 600;

    public static DocumentReport None { get; } = new(null, null, null);

    public static DocumentReport Read(JsonFields health, string revisionKey, string revertedKey, string rejectedKey)
    {
        DocumentAnswer? rejection = health.Object(rejectedKey) is { } json
            ? new DocumentAnswer(json.Whole("revision"), IsTaken: false, json.Text("message", LongestMessage))
            : null;
        return new DocumentReport(health.Whole(revisionKey), health.Whole(revertedKey), rejection);
    }

    /// <summary>A gateway of 0.3.0 tells of a rejection only in a reply, and never of going back.</summary>
    public DocumentReport After(DocumentReport earlier)
    {
        long? revertedFrom = null;
        if (Revision == earlier.Revision)
        {
            revertedFrom = earlier.RevertedFrom;
        }
        else if (Revision < earlier.Revision)
        {
            revertedFrom = earlier.Revision;
        }

        DocumentAnswer? answer = Revision == earlier.Revision ? earlier.Answer : null;
        return new DocumentReport(Revision, RevertedFrom ?? revertedFrom, Answer ?? answer);
    }

    /// <summary>An answer without a revision matches any: the gateway could not read the revision.</summary>
    public DocumentAnswer? AnswerTo(long revision) => (Answer?.Revision ?? revision) == revision ? Answer : null;
}

internal sealed record DocumentAnswer(long? Revision, bool IsTaken, string? Message);
