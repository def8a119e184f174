using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>NVMX that contradicts itself, or NMEA. The likeliest cause is that its manual has been misread.</summary>
internal sealed class MismatchCheck
{
    // Rounding is a few centimetres. A height above the geoid would be up to 110 m out, and does no harm to the place.
    private const double PlaceErrorMetres = 10;
    private const double HeightErrorMetres = 120;
    private const double SpeedErrorMetresPerSecond = 5;
    private const long HoldMs = 10_000;
    private const int EnoughSatellites = 5;
    private const long FixlessAfterNmeaMs = 5000;
    private const long FixlessMs = 60_000;

    private readonly EcefPoint stated = new();
    private long placesAgreeAtMs;
    private long speedsAgreeAtMs;
    private int speedDisagreements;
    private bool hadNmeaFix;
    private bool hadNvmxFix;
    private long fixlessSinceMs = Scaled.Unknown;
    private bool isFixless;

    public bool IsRaised => DoubtsPlace || DoubtsMotion || isFixless;

    public bool DoubtsPlace { get; private set; }

    public bool DoubtsMotion { get; private set; }

    public void Judge(Epoch epoch, long elapsedMs)
    {
        if (epoch.IsNmea)
        {
            hadNmeaFix |= epoch.Fix == Fix.Ok;
            DoubtsPlace = DoubtsMotion = isFixless = false;
            fixlessSinceMs = Scaled.Unknown;
            return;
        }

        if (epoch.IsOutOfRange || (epoch.Fix == Fix.Ok && PlacesDisagree(epoch)))
        {
            placesAgreeAtMs = elapsedMs + HoldMs;
        }

        // One w may have strayed from its neighbour.
        speedDisagreements = epoch.Fix == Fix.Ok && SpeedsDisagree(epoch) ? speedDisagreements + 1 : 0;
        speedsAgreeAtMs = speedDisagreements >= 3 ? elapsedMs + HoldMs : speedsAgreeAtMs;
        DoubtsPlace = elapsedMs < placesAgreeAtMs;
        DoubtsMotion = elapsedMs < speedsAgreeAtMs;
        if (epoch.HasStatus)
        {
            JudgeStatus(epoch, elapsedMs);
        }
    }

    // x gives place and velocity a second time. All zeros is taken for "not given".
    private static bool SpeedsDisagree(Epoch epoch)
    {
        double squared = epoch.SolvedVelocity.SquaredLength;
        if (epoch.SpeedMmPerSecond == Scaled.Unknown || squared == 0)
        {
            return false;
        }

        double level = epoch.SpeedMmPerSecond / 1000.0;
        double climb = Scaled.Abs(epoch.ClimbMmPerSecond) / 1000.0;
        double most = level + climb + SpeedErrorMetresPerSecond;
        double least = (level > climb ? level : climb) - SpeedErrorMetresPerSecond;
        return squared > most * most || (least > 0 && squared < least * least);
    }

    private bool PlacesDisagree(Epoch epoch)
    {
        EcefPoint solved = epoch.SolvedPlace;
        if (solved.SquaredLength == 0)
        {
            return false;
        }

        Wgs84.Place(stated, epoch.LatitudeNanodegrees, epoch.LongitudeNanodegrees, epoch.HeightAboveEllipsoidMm);
        double squaredMetres = stated.SquaredDistanceTo(solved);
        double upMetres = (solved.SquaredLength - stated.SquaredLength) / (2 * Wgs84.MeanRadiusMetres);
        return squaredMetres > HeightErrorMetres * HeightErrorMetres
            || squaredMetres - (1.01 * upMetres * upMetres) > PlaceErrorMetres * PlaceErrorMetres;
    }

    // Satellites in the solution, and yet never a solution: the status is not where it was thought to be.
    private void JudgeStatus(Epoch epoch, long elapsedMs)
    {
        hadNvmxFix |= epoch.Fix == Fix.Ok;
        bool contradicts = !hadNvmxFix && epoch.Fix == Fix.None && epoch.Satellites >= EnoughSatellites;
        fixlessSinceMs = contradicts ? Scaled.Or(fixlessSinceMs, elapsedMs) : Scaled.Unknown;
        isFixless = contradicts && elapsedMs - fixlessSinceMs >= (hadNmeaFix ? FixlessAfterNmeaMs : FixlessMs);
    }
}
