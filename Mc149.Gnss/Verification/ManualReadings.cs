namespace Mc149.Gnss.Verification;

/// <summary>
/// The verdict on each of the readings in docs/protocol.md, in their order, from those on their fields.
/// </summary>
internal sealed class ManualReadings(Sample sample, IEnumerable<Finding> fields, char[] unknownIds)
{
    private readonly Dictionary<string, Finding> byName = fields.ToDictionary(finding => finding.Name);

    public Finding[] Judge() =>
    [
        SizeOfW(),
        WesternLongitudes(),
        From("tb-in-e", "e.tbMinutes"),
        From("time-of-week-in-i", "i.tow"),
        From("week", "x.week", "i.week"),
        From("leap-seconds-height-north", "x.leap", "h.altHAE", "w.track"),
        From("status-and-mode-in-x", "x.status", "x.constellation"),
        From("range-in-r", "r.delayS", "r.hasEphemeris", "r.rangeGood"),
        Order(),
        From("receiver-time", "x.towMs", "h.towMs"),
        Seen("postamble", sample.Source.Switches.HasAnswer, "the module has taken a command", "no command is answered"),
        Seen("sentence-mask", sample.Source.Switches.HasRmcAfterMask, "RMC follows a mask", "no mask is set"),
        Unseeable("settings", "a loss of power"),
        Unseeable("pulse", "the pulse"),
        Seen("unknown-ids", unknownIds.Length > 0, $"frames {UnknownIds()} are skipped", "there are none"),
    ];

    private static Finding Seen(string name, bool isSeen, string ifSeen, string ifNot) =>
        isSeen ? new(name, Verdict.Confirmed, ifSeen) : new(name, Verdict.NotSeen, ifNot);

    private static Finding Unseeable(string name, string what) =>
        new(name, Verdict.NotSeen, $"nothing can confirm it: a capture does not show {what}")
        {
            CanBeConfirmed = false,
        };

    private string UnknownIds() =>
        string.Join(", ", unknownIds.Select(id => char.IsAsciiLetterOrDigit(id) ? $"{id}" : $"0x{(int)id:x2}"));

    // A reading stands or falls with the worst of its fields.
    private Finding From(string name, params string[] fieldNames)
    {
        Finding worst = fieldNames.Select(field => byName[field]).MaxBy(finding => finding.Verdict)!;
        string detail = worst.Verdict == Verdict.Confirmed
            ? "by " + string.Join(", ", fieldNames)
            : $"{worst.Name}: {worst.Detail}";
        return worst with { Name = name, Detail = detail };
    }

    private Finding SizeOfW()
    {
        Finding finding = From("size-of-w", "w.frame");
        return finding.Verdict == Verdict.Confirmed && sample.Source.VelocityBytes > 0
            ? finding with { Detail = $"it has {sample.Source.VelocityBytes} bytes" }
            : finding;
    }

    private Finding WesternLongitudes()
    {
        const string Name = "western-longitudes";
        return sample.Fixes.Any(epoch => epoch.Solution[Fields.Y.Slot] < 0)
            ? From(Name, "h.lon")
            : new Finding(Name, Verdict.NotSeen, "no fix lies west of Greenwich");
    }

    // Ranges that were given to the neighbouring x would look like a time that is off by one epoch.
    private Finding Order()
    {
        const string Name = "order";
        bool hasOrbits = byName["i.m0"].Verdict == Verdict.Confirmed || byName["e.xKm"].Verdict == Verdict.Confirmed;
        bool fits = hasOrbits && byName["x.towMs"].Verdict == Verdict.Confirmed;
        return Seen(Name, fits, "the ranges fit the x after them", "no ranges fit an x by the time that it gives");
    }
}
