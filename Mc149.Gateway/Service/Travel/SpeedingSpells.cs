namespace Mc149.Gateway.Service.Travel;

/// <summary>A stretch above the limit.</summary>
/// <param name="Start">Its first fix.</param>
/// <param name="EndMs">The time up to which it counts.</param>
/// <param name="MostMetresPerSecond">Its top speed.</param>
/// <param name="Zone">The zone whose limit held, if one did.</param>
internal sealed record SpeedingSpell(TravelFix Start, long EndMs, double MostMetresPerSecond, string? Zone);

/// <summary>Reports each spell above the limit when it ends, with the time and place at which it began.</summary>
internal sealed class SpeedingSpells(Action<TravelEvent> report)
{
    // A little under three seconds, for a receiver whose epochs miss the beat.
    private const long LeastMs = 2950;
    private const long LongestStepMs = 2000;
    private const long GapMs = 10_000;

    public SpeedingSpell? Open { get; set; }

    /// <summary>Whether the open spell has lasted long enough to be reported.</summary>
    public bool IsReportable => Open != null && Open.EndMs - Open.Start.UnixMs >= LeastMs;

    public void Add(TravelFix fix, double? limitMetresPerSecond, string? zone)
    {
        if (Open != null && Math.Abs(fix.UnixMs - Open.EndMs) > GapMs)
        {
            End();
        }

        if (fix.MetresPerSecond > limitMetresPerSecond)
        {
            double most = Math.Max(fix.MetresPerSecond, Open?.MostMetresPerSecond ?? 0);
            Open = new SpeedingSpell(Open?.Start ?? fix, fix.UnixMs, most, Open?.Zone ?? zone);
            return;
        }

        // It lasted until this fix, unless some are missing before it.
        if (Open != null && fix.UnixMs - Open.EndMs <= LongestStepMs)
        {
            Open = Open with { EndMs = fix.UnixMs };
        }

        End();
    }

    public void End()
    {
        if (IsReportable && Open is { } spell)
        {
            report(new TravelEvent("speeding", spell.Start)
            {
                Zone = spell.Zone,
                Seconds = (spell.EndMs - spell.Start.UnixMs) / 1000.0,
                MostMetresPerSecond = spell.MostMetresPerSecond,
            });
        }

        Open = null;
    }
}
