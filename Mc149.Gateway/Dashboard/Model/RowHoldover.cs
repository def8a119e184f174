namespace Mc149.Gateway.Dashboard.Model;

/// <summary>The holdover within one row of a clock's record.</summary>
/// <param name="Seconds">All of it, listed or not.</param>
/// <param name="BoundNs">The largest bound; null if it is unknown.</param>
/// <param name="Spans">In order, in seconds from the row's start. The first may begin before the row.</param>
internal sealed record RowHoldover(long Seconds, long? BoundNs, (long Start, long End)[] Spans)
{
    private const int MostSpans = 64;
    private const long LongestSeconds = 3_000_000_000;

    /// <summary>As the history stores the spans.</summary>
    public string SpansText => string.Join(' ', Spans.Select(span => $"{span.Start} {span.End}"));

    /// <summary>Null for a row without any, and for each row of 0.3.0.</summary>
    public static RowHoldover? Read(JsonFields json, long rowSeconds)
    {
        if (json.Whole("holdoverSeconds", 0, rowSeconds) is not (> 0 and long seconds))
        {
            return null;
        }

        (long Start, long End)[] spans = json.List("holdovers", MostSpans, SpanIn) ?? [];
        long lastEnd = -LongestSeconds;
        foreach ((long start, long end) in spans)
        {
            bool isInOrder = start >= lastEnd && end > start && end <= rowSeconds;
            if (!isInOrder)
            {
                throw new FormatException();
            }

            lastEnd = end;
        }

        return new RowHoldover(seconds, json.Whole("boundNs"), spans);
    }

    public static (long Start, long End)[] SpansIn(string text) =>
    [
        .. text.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => long.TryParse(word, CultureInfo.InvariantCulture, out long number)
                ? number
                : throw new InvalidDataException("it holds a holdover that cannot be read"))
            .Chunk(2)
            .Select(pair => (pair[0], pair[^1])),
    ];

    private static (long, long) SpanIn(JsonElement pair) =>
        pair.GetArrayLength() == 2 ? (pair[0].GetInt64(), pair[1].GetInt64()) : throw new FormatException();
}
