using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>
/// The module's latest fix in NMEA, and how a fix just after it differs. A result has the bits of the nvmx checks.
/// A slack of 1 allows what an honest receiver does in a second or two.
/// </summary>
internal sealed class ReferenceFix
{
    /// <summary>How much earlier or later in the second NVMX may always come than NMEA.</summary>
    public const long MostShiftMs = 240;

    // The protocols may come at different times in the second. If the first epoch of NVMX is the next after the last
    // of NMEA, that vouches for the whole seconds. If not, the limits lie under a second apart, so that no delay
    // which is allowed can hide a time that is a second off.
    private const double MostShiftOfNextMs = 850;
    private const double MostLagAfterGapMs = 750;
    private const long PaceErrorMs = 250;

    // NMEA gives hundredths of a second, and a receiver's clock may miss its beat by some milliseconds.
    private const double MostOffBeatMs = 20;
    private const long LongestBeatMs = 1000;
    private const long ShortestBeatMs = 50;

    private const double PlaceErrorMetres = 10;
    private const double HeightErrorMetres = 6;
    private const double SpeedErrorMetresPerSecond = 1;
    private const double MetresPerSecondSquared = 3;
    private const double SteepestSlope = 0.1;

    // Without the geoid's separation, a height above the sea is this far from one on the ellipsoid at most.
    private const double GeoidMetres = 110;

    // A fix that comes later than this cannot be compared with the reference.
    private const long LongestStepMs = 10_000;

    // After so many fixes that keep no pace with the host's clock, the source is taken to have a pace of its own.
    private const int UnpacedFixes = 5;

    private readonly Epoch fix = new(isNmea: true);
    private readonly EcefPoint velocity = new();
    private readonly EcefPoint other = new();
    private int unpaced;
    private long periodMs;

    /// <summary>Whether it followed on closely from the fix before, so that a step from it is not just noise.</summary>
    public bool IsSteady { get; private set; }

    /// <summary>Whether the module's time runs at the pace of the host's clock, unlike that of a fast replay.</summary>
    public bool IsLive => unpaced < UnpacedFixes;

    public void Take(Epoch epoch)
    {
        if (epoch.Fix != Fix.Ok || epoch.UnixMs == Scaled.Unknown)
        {
            fix.Clear();
            IsSteady = false;
            return;
        }

        if (fix.Fix == Fix.Ok)
        {
            bool keepsPace = Scaled.Abs(LeadMs(epoch)) <= PaceErrorMs && StepMs(epoch) <= 2 * ArrivalStepMs(epoch);
            if (keepsPace)
            {
                unpaced = 0;
            }
            else if (IsLive)
            {
                unpaced++;
            }

            periodMs = StepMs(epoch);
            IsSteady = (keepsPace || !IsLive) && IsNear(epoch) && Differences(epoch, slack: 0.5) == 0;
        }

        fix.CopyFrom(epoch);
        fix.Arrival = epoch.Arrival;
        Wgs84.Velocity(velocity, epoch);
    }

    public void MoveTimeBack(long ms) => fix.UnixMs -= ms;

    /// <summary>
    /// By how much an epoch's time is ahead of what its arrival says. A delay on its way lowers this.
    /// </summary>
    public long LeadMs(Epoch epoch) => StepMs(epoch) - ArrivalStepMs(epoch);

    /// <summary>How many epochs on it is by its time: 1 for the next, 0 or less for one that NMEA has had.</summary>
    public long EpochsTo(Epoch epoch) =>
        epoch.UnixMs != Scaled.Unknown && periodMs > 0 ? (StepMs(epoch) + (periodMs / 2)) / periodMs : 0;

    /// <param name="epoch">Of NVMX.</param>
    /// <param name="epochsToFirst">See <see cref="EpochsTo"/>, for the first after the switch.</param>
    /// <param name="slack">1, or more to find only gross differences.</param>
    public int TimeDifferences(Epoch epoch, long epochsToFirst, double slack)
    {
        if (epoch.UnixMs == Scaled.Unknown)
        {
            return Check.NvmxTime.Bit;
        }

        long leadMs = LeadMs(epoch);
        long leadInDayMs = Scaled.Modulo(leadMs + (Calendar.MsPerDay / 2), Calendar.MsPerDay) - (Calendar.MsPerDay / 2);
        double mostMs = epochsToFirst switch
        {
            1 => MostShiftOfNextMs,
            > 1 when leadInDayMs < 0 => MostLagAfterGapMs,
            _ => MostShiftMs,
        };
        double errorMs = IsLive ? slack * mostMs : LongestStepMs;
        int date = leadMs != leadInDayMs ? Check.NvmxDate.Bit : 0;
        bool isOff = Scaled.Abs(leadInDayMs) > errorMs || OffBeatMs(epoch) > slack * MostOffBeatMs;
        return date | (isOff ? Check.NvmxTime.Bit : 0);
    }

    /// <summary>Of place, height and motion.</summary>
    public int Differences(Epoch epoch, double slack)
    {
        double seconds = (IsNear(epoch) ? StepMs(epoch) : ArrivalStepMs(epoch)) / 1000.0;
        return (PlaceDiffers(epoch, seconds, slack) ? Check.NvmxPlace.Bit : 0)
            | (HeightDiffers(epoch, seconds, slack) ? Check.NvmxHeight.Bit : 0)
            | (MotionDiffers(epoch, seconds, slack) ? Check.NvmxMotion.Bit : 0);
    }

    private long StepMs(Epoch epoch) => epoch.UnixMs - fix.UnixMs;

    private long ArrivalStepMs(Epoch epoch) => epoch.Arrival.MsSince(fix.Arrival);

    // Epochs keep their beat in either protocol. That shows an error which a late arrival would hide.
    private long OffBeatMs(Epoch epoch)
    {
        long beatMs = periodMs >= LongestBeatMs - MostOffBeatMs ? LongestBeatMs : ShortestBeatMs;
        return Scaled.Abs(Scaled.Modulo(StepMs(epoch) + (beatMs / 2), beatMs) - (beatMs / 2));
    }

    private bool IsNear(Epoch epoch) => epoch.UnixMs != Scaled.Unknown && StepMs(epoch) is >= 0 and <= LongestStepMs;

    private double Speed() => Scaled.Or(fix.SpeedMmPerSecond, 0) / 1000.0;

    private bool PlaceDiffers(Epoch epoch, double seconds, double slack)
    {
        other.Set(fix.Ground);
        other.Move(velocity, seconds);
        double unsteeredMetres = fix.TrackMillidegrees == Scaled.Unknown ? Speed() * seconds : 0;
        double errorMetres = PlaceErrorMetres + (MetresPerSecondSquared * seconds * seconds / 2);
        return !other.IsWithin((slack * errorMetres) + unsteeredMetres, epoch.Ground);
    }

    private bool HeightDiffers(Epoch epoch, double seconds, double slack)
    {
        long heightMm = Scaled.Or(fix.HeightAboveEllipsoidMm, fix.HeightAboveSeaMm);
        if (heightMm == Scaled.Unknown || epoch.HeightAboveEllipsoidMm == Scaled.Unknown)
        {
            return false;
        }

        double errorMetres = slack * (HeightErrorMetres + (SteepestSlope * Speed() * seconds));
        errorMetres += fix.HeightAboveEllipsoidMm == Scaled.Unknown ? GeoidMetres : 0;
        return Scaled.Abs(epoch.HeightAboveEllipsoidMm - heightMm) > 1000 * errorMetres;
    }

    private bool MotionDiffers(Epoch epoch, double seconds, double slack)
    {
        if (fix.SpeedMmPerSecond == Scaled.Unknown || epoch.SpeedMmPerSecond == Scaled.Unknown)
        {
            return fix.SpeedMmPerSecond != Scaled.Unknown;
        }

        double error = slack * (SpeedErrorMetresPerSecond + (MetresPerSecondSquared * seconds));
        if (fix.TrackMillidegrees == Scaled.Unknown)
        {
            return Scaled.Abs(epoch.SpeedMmPerSecond - fix.SpeedMmPerSecond) > 1000 * error;
        }

        Wgs84.Velocity(other, epoch);
        return !other.IsWithin(error, velocity);
    }
}
