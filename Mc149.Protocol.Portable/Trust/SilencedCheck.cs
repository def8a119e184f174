using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// GLONASS, heard before, sinks far under a GPS that is as strong as ever. Walls and trees take from both systems
/// alike, so GPS is coming from somewhere else: a spoofer above a jammer.
/// </summary>
internal sealed class SilencedCheck
{
    private const int LeastClearGps = 6;
    private const double LeastGpsShare = 0.75;
    private const double LeastUsualGlonass = 3.5;
    private const int LeastListedGlonass = 3;
    private const int SunkDb = 20;

    // GLONASS is back when so many clear satellites are in the fix, and about its usual share of them.
    private const int LeastBack = 4;
    private const double BackShare = 0.65;

    private const double UsualMs = 60_000;
    private const long RaiseMs = 4000;
    private const long ClearMs = 10_000;

    // After an outage of ten seconds, a receiver may take two minutes to find GLONASS again by itself.
    private const long OutageMs = 10_000;
    private const long ReacquireMs = 120_000;

    // Then it is likelier that the antenna was changed.
    private const long LongestMs = 6 * 3_600_000;

    private readonly Hysteresis verdict = new();
    private double usualGps;
    private double usualGlonass;
    private long outageMs;
    private long raisedForMs;

    public bool IsRaised => verdict.IsRaised;

    /// <summary>Whether the latest sky looked so.</summary>
    public bool IsSuspect;

    /// <param name="signals">The latest sky, which must be whole.</param>
    /// <param name="stepMs">The time since the last.</param>
    /// <param name="epoch">Its epoch; null if there is none.</param>
    /// <param name="isGlonassOff">Whether the module was told to leave GLONASS out.</param>
    public void Judge(Signals signals, long stepMs, Epoch? epoch, bool isGlonassOff)
    {
        SignalGroup gps = signals.Gps;
        SignalGroup glonass = signals.Glonass;
        raisedForMs = IsRaised ? raisedForMs + stepMs : 0;
        if (isGlonassOff || raisedForMs > LongestMs)
        {
            usualGlonass = 0;
            Clear();
        }

        if (!signals.Serves)
        {
            outageMs += stepMs;
        }
        else if (glonass.Clear >= 2)
        {
            outageMs = 0;
        }

        bool isReacquiring = outageMs >= OutageMs && glonass.Heard - glonass.Clear < 2;

        // NVMX lists only what is tracked. Under NMEA, a system that is not listed may be switched off.
        bool vanished = epoch is { IsNmea: false, Constellation: Constellation.Both } && !isReacquiring;
        bool isGpsStrong = gps.Clear >= LeastClearGps && gps.Clear >= LeastGpsShare * usualGps;
        bool isSunk = glonass.SecondStrongest < SignalGroup.ClearDbHz
            && glonass.SecondStrongest <= gps.SecondStrongest - SunkDb;
        IsSuspect = usualGlonass >= LeastUsualGlonass && isGpsStrong && isSunk
            && (glonass.Listed >= LeastListedGlonass || vanished);
        double gpsShare = gps.Clear < usualGps ? gps.Clear / usualGps : 1;
        bool isBack = glonass.ClearInUse >= LeastBack && glonass.ClearInUse >= BackShare * gpsShare * usualGlonass;
        if (IsSuspect)
        {
            verdict.For(stepMs, isReacquiring ? ReacquireMs : RaiseMs);
        }
        else if (!IsRaised || (isBack && epoch is { Fix: not Fix.None }))
        {
            verdict.Against(stepMs, ClearMs);
        }
        else
        {
            verdict.For(stepMs, ClearMs);
        }

        // A sky that has collapsed is no measure.
        if (!IsSuspect && !IsRaised && signals.Serves)
        {
            usualGps = Follow(usualGps, gps.Clear, stepMs);
            usualGlonass = Follow(usualGlonass, glonass.Clear, stepMs);
        }
    }

    public void Clear() => verdict.Clear();

    // It rises within seconds, so that the check is soon armed.
    private static double Follow(double usual, int count, long stepMs) =>
        usual + ((count - usual) * stepMs / (stepMs + (count > usual ? UsualMs / 10 : UsualMs)));
}
