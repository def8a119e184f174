namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// One transmitter gives every satellite the same strong signal. From a real sky, a low satellite comes through
/// more air and off the antenna's side, and is several decibels weaker than a high one.
/// </summary>
internal sealed class FlatSkyCheck
{
    private const int LeastSatellites = 6;
    private const int LeastWithoutElevations = 8;
    private const int LeastToJudge = 4;
    private const double StrongDbHz = 44;
    private const double FlatDb = 2;

    // Once convicted, a spoofer does not get off by a little noise.
    private const double StillFlatDb = 2.5;

    // Above the mean of the best clean receivers, whose skies look flat for moments.
    private const double UnnaturalDbHz = 48.5;
    private const long UnnaturalRaiseMs = 15_000;
    private const long RaiseMs = 45_000;
    private const long ClearMs = 20_000;

    private readonly Hysteresis evidence = new();

    public bool IsRaised => evidence.IsRaised;

    /// <summary>Whether the latest sky was flat.</summary>
    public bool LooksFlat { get; private set; }

    public void Judge(Signals signals, long stepMs)
    {
        bool hasGps = signals.Gps.Heard >= LeastToJudge;
        SignalGroup group = hasGps ? signals.Gps : signals.Glonass;
        LooksFlat = IsFlat(group);
        if (LooksFlat)
        {
            bool hasRealSkyToo = hasGps && signals.Glonass.Clear >= LeastToJudge && !IsFlat(signals.Glonass);
            evidence.For(stepMs, group.Mean >= UnnaturalDbHz && !hasRealSkyToo ? UnnaturalRaiseMs : RaiseMs);
        }
        else if (group.Heard >= LeastToJudge || !IsRaised)
        {
            evidence.Against(stepMs, ClearMs);
        }
    }

    public void Lapse() => evidence.Clear();

    private bool IsFlat(SignalGroup group)
    {
        if (group.Mean < StrongDbHz)
        {
            return false;
        }

        if (IsRaised)
        {
            return group.Heard >= LeastToJudge && group.Variance <= StillFlatDb * StillFlatDb;
        }

        // In a cold start the signals come before their elevations.
        bool isTelling = group.KnowsElevations
            ? group.Heard >= LeastSatellites && group.SpansTheSky
            : group.Heard >= LeastWithoutElevations && group.Mean >= UnnaturalDbHz;
        return isTelling && group.Variance <= FlatDb * FlatDb;
    }
}
