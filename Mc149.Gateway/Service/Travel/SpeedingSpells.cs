namespace Mc149.Gateway.Service.Travel;

/// <summary>Reports each spell above the limit when it ends, with the time and place at which it began.</summary>
internal sealed class SpeedingSpells(Action<TravelEvent> report)
{
    // A little under three seconds, for a receiver whose epochs miss the beat.
    private const long LeastMs = 2950;
    private const long LongestStepMs = 2000;
    private const long GapMs = 10_000;

    private TravelEvent? open;
    private long lastMs;

    public void Add(TravelFix fix, double? limitMetresPerSecond, string? zone)
    {
        if (Math.Abs(fix.UnixMs - lastMs) > GapMs)
        {
            End();
        }

        if (fix.MetresPerSecond > limitMetresPerSecond)
        {
            open ??= new("speeding", fix) { MostMetresPerSecond = 0 };
            double most = Math.Max(fix.MetresPerSecond, open.MostMetresPerSecond!.Value);
            open = open with { Zone = open.Zone ?? zone, MostMetresPerSecond = most };
            lastMs = fix.UnixMs;
        }
        else
        {
            lastMs = fix.UnixMs - lastMs <= LongestStepMs ? fix.UnixMs : lastMs;
            End();
        }
    }

    public void End()
    {
        if (lastMs - open?.At.UnixMs >= LeastMs)
        {
            report(open! with { Seconds = (lastMs - open.At.UnixMs) / 1000.0 });
        }

        open = null;
    }
}
