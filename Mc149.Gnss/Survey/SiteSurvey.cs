using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Survey;

/// <summary>Averages the believed fixes of an antenna that stands still.</summary>
public sealed class SiteSurvey
{
    // A longer gap counts as this long.
    private const long LongestStepMs = 30_000;

    // The errors of the air, the orbits and reflections last for hours, and a part of them comes back each day.
    private const double IndependentSeconds = 4 * 3600;
    private const double LastingMetres = 2;
    private const double LastingHeightMetres = 8;
    private const double UsualErrorMetres = 10;

    private const long MovingMmPerSecond = 1000;
    private const long MovingMs = 10_000;
    private const double LeastAwayMetres = 15;
    private const double SettledSeconds = 30;
    private const double AwaySigmas = 4;
    private const long AwayMs = 60_000;

    private long lastMs;
    private long? movingMs;
    private long? awayMs;

    /// <summary>All that must be kept to go on after a restart.</summary>
    public SurveyMeans Means { get; set; }

    public bool HasMoved { get; set; }

    public LocalFrame Place => LocalFrame.At(Means.Place);

    /// <summary>The distances that hold the true place 95% of the time.</summary>
    public (double Horizontal, double Vertical) ErrorMetres
    {
        get
        {
            double share = 1 / Math.Sqrt(1 + (Means.Seconds / IndependentSeconds));
            double horizontal = Math.Max(Means.ErrorMetres, 2 * Math.Sqrt(Means.ScatterSquareMetres));
            return (double.Hypot(LastingMetres, share * horizontal),
                double.Hypot(LastingHeightMetres, share * Means.HeightErrorMetres));
        }
    }

    public void Add(Epoch fix)
    {
        if (fix is not { Fix: Fix.Ok, UnixMs: not Scaled.Unknown, HeightAboveEllipsoidMm: not Scaled.Unknown })
        {
            return;
        }

        var here = new LocalFrame(
            fix.LatitudeNanodegrees / 1e9, fix.LongitudeNanodegrees / 1e9, fix.HeightAboveEllipsoidMm / 1e3);
        Vector3d shift = here.Origin - Means.Place;
        Vector3d local = here.ToLocal(shift);
        double awayMetres = Means.Seconds == 0 ? 0 : double.Hypot(local.X, local.Y);
        double errorMetres = fix.HorizontalErrorMm > 0 ? fix.HorizontalErrorMm / 1e3 : UsualErrorMetres;
        double heightErrorMetres = fix.VerticalErrorMm > 0 ? fix.VerticalErrorMm / 1e3 : 2 * errorMetres;
        double seconds = lastMs == 0 ? 1 : Math.Clamp(fix.UnixMs - lastMs, 1, LongestStepMs) / 1e3;
        lastMs = fix.UnixMs;

        double usualMetres =
            Math.Max(errorMetres + Means.ErrorMetres, AwaySigmas * Math.Sqrt(Means.ScatterSquareMetres));
        movingMs = fix.SpeedMmPerSecond > MovingMmPerSecond ? movingMs ?? lastMs : null;
        awayMs = awayMetres > Math.Max(LeastAwayMetres, usualMetres) ? awayMs ?? lastMs : null;
        // The first fixes after a cold start may be the wrong ones.
        if (lastMs - awayMs >= AwayMs && Means.Seconds < SettledSeconds)
        {
            Means = default;
            awayMs = null;
            return;
        }

        HasMoved |= lastMs - movingMs >= MovingMs || lastMs - awayMs >= AwayMs;
        if (!HasMoved && awayMs == null)
        {
            double share = seconds / (Means.Seconds + seconds);
            Means = new(
                Means.Seconds + seconds,
                Means.Place + (shift * share),
                double.Lerp(Means.ScatterSquareMetres, awayMetres * awayMetres, share),
                double.Lerp(Means.ErrorMetres, errorMetres, share),
                double.Lerp(Means.HeightErrorMetres, heightErrorMetres, share));
        }
    }
}

/// <summary>Over so many seconds: the place, its scatter, and the errors that the fixes themselves stated.</summary>
public readonly record struct SurveyMeans(
    double Seconds, Vector3d Place, double ScatterSquareMetres, double ErrorMetres, double HeightErrorMetres);
