using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Gnss.Survey;

/// <summary>Says when the fixes keep further from a given height, or place, than their own error explains.</summary>
public sealed class SiteErrorCheck
{
    private const long LeastMs = 60_000;
    private const long MemoryMs = 600_000;
    private const long LongestStepMs = 30_000;

    // An ionosphere that the receiver does not take off lifts its height by about this much.
    private const double LeastWrongMetres = 15;

    // So that an error near the limit does not flap.
    private const double RightAgainShare = 0.7;

    private long? lastMs;
    private long summedMs;
    private double meanBoundMetres;

    /// <summary>From the site to the fixes, over the last ten minutes or so.</summary>
    public Vector3d MeanErrorMetres { get; private set; }

    public bool IsWrong { get; private set; }

    /// <summary>The largest error that a fix with this eph or epv explains.</summary>
    public static double BoundMetres(double? statedMetres) => Math.Max(LeastWrongMetres, statedMetres ?? 0);

    /// <summary>Takes a believed fix: its time, its error east, north and up, and its eph or epv.</summary>
    public void Add(long unixMs, Vector3d errorMetres, long statedMm)
    {
        long stepMs = Math.Clamp((unixMs - lastMs) ?? 1, 1, LongestStepMs);
        lastMs = unixMs;
        summedMs = Math.Min(summedMs + stepMs, MemoryMs);
        double share = (double)stepMs / summedMs;
        double boundMetres = BoundMetres(statedMm == Scaled.Unknown ? null : statedMm / 1e3);
        MeanErrorMetres += (errorMetres - MeanErrorMetres) * share;
        meanBoundMetres = double.Lerp(meanBoundMetres, boundMetres, share);
        IsWrong = summedMs >= LeastMs && MeanErrorMetres.Length > meanBoundMetres * (IsWrong ? RightAgainShare : 1);
    }
}
