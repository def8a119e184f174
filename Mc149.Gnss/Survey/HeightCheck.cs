using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Survey;

/// <summary>Says when the fixes keep further from a given height than their own error explains.</summary>
/// <param name="heightMetres">Above the ellipsoid.</param>
public sealed class HeightCheck(double heightMetres)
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

    /// <summary>The fixes' height less the given one, over the last ten minutes or so.</summary>
    public double MeanErrorMetres { get; private set; }

    public bool IsWrong { get; private set; }

    /// <summary>The largest error that a fix with this epv explains.</summary>
    public static double BoundMetres(double? verticalErrorMetres) =>
        Math.Max(LeastWrongMetres, verticalErrorMetres ?? 0);

    public void Add(Epoch epoch)
    {
        if (epoch is not { Fix: Fix.Ok, UnixMs: not Scaled.Unknown, HeightAboveEllipsoidMm: not Scaled.Unknown })
        {
            return;
        }

        long stepMs = Math.Clamp((epoch.UnixMs - lastMs) ?? 1, 1, LongestStepMs);
        lastMs = epoch.UnixMs;
        summedMs = Math.Min(summedMs + stepMs, MemoryMs);
        double share = (double)stepMs / summedMs;
        double? epvMetres = epoch.VerticalErrorMm == Scaled.Unknown ? null : epoch.VerticalErrorMm / 1e3;
        MeanErrorMetres = double.Lerp(MeanErrorMetres, (epoch.HeightAboveEllipsoidMm / 1e3) - heightMetres, share);
        meanBoundMetres = double.Lerp(meanBoundMetres, BoundMetres(epvMetres), share);
        IsWrong = summedMs >= LeastMs && Math.Abs(MeanErrorMetres) > meanBoundMetres * (IsWrong ? RightAgainShare : 1);
    }
}
