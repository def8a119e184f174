namespace Mc149.Gateway.Files.Captures;

/// <summary>Counts the epochs that were written, and notices what is amiss with their dates.</summary>
internal sealed class EpochTally(DateOptions dates)
{
    private const long MsPerDay = 86_400_000;

    private long fixes;
    private long suspect;
    private long undatedFixes;
    private long firstUnixMs = Scaled.Unknown;

    public long Epochs { get; private set; }

    public void Add(Epoch epoch)
    {
        Epochs++;
        fixes += epoch.Fix == Fix.Ok ? 1 : 0;
        suspect += epoch.Fix == Fix.Suspect ? 1 : 0;
        undatedFixes += epoch.Fix == Fix.Ok && epoch.UnixMs == Scaled.Unknown ? 1 : 0;
        if (firstUnixMs == Scaled.Unknown)
        {
            firstUnixMs = epoch.UnixMs;
        }
    }

    public string Summary(bool isThinned, long repeats) =>
        $"{Epochs} epochs{(isThinned ? " kept" : "")}, {fixes} with a fix"
        + (suspect > 0 ? $", {suspect} suspect (--events tells why)" : "")
        + (repeats > 0 ? $"; {repeats} repeated epochs left out" : "");

    public IEnumerable<string> Warnings()
    {
        if (undatedFixes > 0)
        {
            string cause = firstUnixMs == Scaled.Unknown
                ? "the log has no dates"
                : "they follow a break, or come before the log's first date";
            string remedy = dates.StartUnixDay == null
                ? "Give the day on which it starts with --date YYYY-MM-DD."
                : "Decode the part after a break by itself, with its own --date.";
            yield return $"{undatedFixes} fixes have no time: {cause}. {remedy}";
        }

        if (firstUnixMs != Scaled.Unknown && dates.StartUnixDay is { } givenDay && !StartsAbout(givenDay))
        {
            string day = Dates.TextOf(DateTime.UnixEpoch.AddMilliseconds(firstUnixMs));
            yield return $"the log starts on {day} by its own dates, which no rollover of 1024 weeks brings to --date. "
                + "They are kept.";
        }
    }

    private bool StartsAbout(int unixDay) => Math.Abs((firstUnixMs / MsPerDay) - unixDay) <= 1;
}
