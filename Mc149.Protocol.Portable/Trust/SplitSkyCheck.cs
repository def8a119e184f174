namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// After a collapse, GPS comes back and GLONASS does not. Both share the sky and the antenna, so GPS is coming from
/// somewhere else: a spoofer above a jammer. Without the collapse, or without GLONASS before it, this says nothing.
/// </summary>
internal sealed class SplitSkyCheck
{
    // So many clear signals need an open sky, in which some GLONASS satellite would be clear too.
    private const int ClearGpsSatellites = 6;
    private const int LeastGlonassInView = 3;
    private const double GoodDbHz = 35;
    private const double FallDb = 10;
    private const double UsualMs = 30_000;
    private const long DrownedRaiseMs = 15_000;

    // A receiver may take this long to find GLONASS again by itself.
    private const long UnheardRaiseMs = 120_000;
    private const long ClearMs = 20_000;

    // Then it is likelier that the antenna was changed.
    private const long LongestWatchMs = 6 * 3_600_000;

    private readonly Hysteresis evidence = new();
    private double usualDbHz;
    private long watchLeftMs;

    public bool IsRaised => evidence.IsRaised;

    public void Judge(Signals signals, long stepMs, bool isWeak, bool isGlonassOff)
    {
        SignalGroup glonass = signals.Glonass;
        bool isDrowned = glonass.Strongest < SignalGroup.ClearDbHz && glonass.Strongest <= usualDbHz - FallDb;
        watchLeftMs = !IsRaised && isWeak && isDrowned && usualDbHz >= GoodDbHz ? LongestWatchMs : watchLeftMs - stepMs;
        if (isGlonassOff || signals.IsGlonassOff || (IsRaised && watchLeftMs <= 0))
        {
            usualDbHz = 0;
            Lapse();
        }
        else if (watchLeftMs <= 0)
        {
            // A sky that is falling as a whole is no measure.
            bool isMeasure = !isDrowned || signals.Gps.Clear >= ClearGpsSatellites;
            usualDbHz += isMeasure ? (glonass.Strongest - usualDbHz) * stepMs / (stepMs + UsualMs) : 0;
            usualDbHz = glonass.Clear >= LeastGlonassInView && usualDbHz < GoodDbHz ? glonass.Strongest : usualDbHz;
            Lapse();
        }
        else if (!isDrowned)
        {
            evidence.Against(stepMs, ClearMs);
            watchLeftMs = IsRaised || isWeak || glonass.Clear < LeastGlonassInView ? watchLeftMs : 0;
        }
        else if (signals.Gps.Clear >= ClearGpsSatellites && glonass.Listed >= LeastGlonassInView)
        {
            evidence.For(stepMs, glonass.Heard >= LeastGlonassInView ? DrownedRaiseMs : UnheardRaiseMs);
        }
    }

    public void Lapse()
    {
        watchLeftMs = 0;
        evidence.Clear();
    }
}
