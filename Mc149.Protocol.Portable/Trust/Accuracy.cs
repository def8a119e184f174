using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// Gives a fix its error estimates: from the ranges if they were examined, and else from the dilution of precision.
/// </summary>
internal static class Accuracy
{
    // Metres that hold the truth 95% of the time, for each unit of DOP, under signals with a mean of 38 dB-Hz or more.
    private const double MetresPerDop = 6;
    private const double GoodDbHz = 38;

    // Weak signals are mostly reflected ones. Their error grows by this share for each decibel.
    private const double SharePerDb = 0.08;

    // No geometry averages away the atmosphere and reflections at the antenna.
    private const double LeastDop = 0.8;

    // The usual ratios, for a receiver that gives only one of them.
    private const double HdopPerGdop = 0.5;
    private const double VdopPerHdop = 1.7;

    /// <param name="epoch">A good fix.</param>
    /// <param name="evidence">From the ranges.</param>
    /// <param name="levelDbHz">The signals' mean strength; 0 if that is not known.</param>
    public static void Estimate(Epoch epoch, Evidence evidence, double levelDbHz)
    {
        if (!epoch.IsNmea && evidence.HorizontalErrorMm != Scaled.Unknown)
        {
            epoch.HorizontalErrorMm = evidence.HorizontalErrorMm;
            epoch.VerticalErrorMm = evidence.VerticalErrorMm;
            epoch.HdopThousandths = evidence.HdopThousandths;
            epoch.VdopThousandths = evidence.VdopThousandths;
            return;
        }

        if (epoch.HdopThousandths == Scaled.Unknown && epoch.GdopThousandths == Scaled.Unknown)
        {
            return;
        }

        double hdop = epoch.HdopThousandths == Scaled.Unknown
            ? HdopPerGdop * epoch.GdopThousandths
            : epoch.HdopThousandths;
        if (hdop <= 1000 * LeastDop)
        {
            hdop = 1000 * LeastDop;
        }

        double vdop = Scaled.Larger(epoch.VdopThousandths, (long)(VdopPerHdop * hdop));
        double metres =
            MetresPerDop * (1 + (levelDbHz is > 0 and < GoodDbHz ? SharePerDb * (GoodDbHz - levelDbHz) : 0));
        epoch.HorizontalErrorMm = (long)(metres * hdop);
        epoch.VerticalErrorMm = epoch.HeightAboveSeaMm == Scaled.Unknown
            && epoch.HeightAboveEllipsoidMm == Scaled.Unknown
            ? Scaled.Unknown
            : (long)(metres * vdop);
    }
}
