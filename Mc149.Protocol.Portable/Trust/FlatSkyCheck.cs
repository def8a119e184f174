namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// One transmitter gives every satellite the same strong signal. A valley or a good antenna can too, so there must be
/// more: no loss towards the horizon, where a real signal crosses more air, or GLONASS high up and silent.
/// </summary>
internal sealed class FlatSkyCheck
{
    private const int LeastSatellites = 6;
    private const int LeastToJudge = 4;
    private const int LeastSilentGlonass = 3;
    private const double StrongDbHz = 44;
    private const double FlatDb = 2;
    private const double LeastRealRiseDb = 1.5;

    // Any real sky of so many satellites has weaker ones near the horizon.
    private const int LeastWithoutElevations = 8;

    // Once raised, the check takes a little more variation to fall.
    private const double StillFlatDb = 2.5;

    // Above the mean of the best honest receivers, whose skies look flat for moments.
    private const double UnnaturalDbHz = 48.5;
    private const long UnnaturalRaiseMs = 15_000;
    private const long RaiseMs = 45_000;
    private const long ClearMs = 20_000;

    private readonly Hysteresis verdict = new();

    public bool IsRaised => verdict.IsRaised;

    /// <summary>Whether the latest sky was flat.</summary>
    public bool IsSuspect;

    public void Judge(Signals signals, long stepMs, bool isGlonassOff)
    {
        bool hasGps = signals.Gps.Heard >= LeastToJudge;
        SignalGroup group = hasGps ? signals.Gps : signals.Glonass;
        SignalGroup glonass = signals.Glonass;
        bool isGlonassSilent = !isGlonassOff && glonass.ListedWellUp >= LeastSilentGlonass && glonass.Clear == 0;
        IsSuspect = IsFlat(group, isGlonassSilent);
        if (IsSuspect)
        {
            bool hasRealSkyToo = hasGps && glonass.Clear >= LeastToJudge && !IsFlat(glonass, false);
            verdict.For(stepMs, group.Mean >= UnnaturalDbHz && !hasRealSkyToo ? UnnaturalRaiseMs : RaiseMs);
        }
        else if (group.Heard >= LeastToJudge || !IsRaised)
        {
            verdict.Against(stepMs, ClearMs);
        }
    }

    public void Clear() => verdict.Clear();

    private bool IsFlat(SignalGroup group, bool isGlonassSilent)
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
            ? group.Heard >= LeastSatellites
            && (isGlonassSilent || (group.SpansTheSky && group.RiseDb < LeastRealRiseDb))
            : group.Heard >= LeastWithoutElevations && group.Mean >= UnnaturalDbHz;
        return isTelling && group.Variance <= FlatDb * FlatDb;
    }
}
