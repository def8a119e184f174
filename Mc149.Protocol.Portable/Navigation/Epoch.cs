using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Navigation;

internal delegate void EpochHandler(Epoch epoch);

/// <summary>Gives the height of sea level above the ellipsoid at a place, in millimetres.</summary>
public delegate long GeoidModel(long latitudeNanodegrees, long longitudeNanodegrees);

/// <summary>
/// What the receiver said about one instant. A missing value is <see cref="Scaled.Unknown"/>,
/// and only <see cref="Fix.Ok"/> carries coordinates and motion. The object is reused for later epochs.
/// </summary>
public sealed class Epoch
{
    internal Epoch(bool isNmea)
    {
        IsNmea = isNmea;
        Clear();
    }

    /// <summary>Whether there is a position, and whether it is believed.</summary>
    public Fix Fix { get; internal set; }

    /// <summary>UTC. A leap second has the same count as the second after it.</summary>
    public long UnixMs { get; internal set; }

    /// <summary>Whether it lies in the 61st second of its minute.</summary>
    public bool IsLeapSecond { get; internal set; }

    /// <summary>North positive, on WGS 84.</summary>
    public long LatitudeNanodegrees { get; internal set; }

    /// <summary>East positive, from -180 to 180 degrees.</summary>
    public long LongitudeNanodegrees { get; internal set; }

    /// <summary>Above that of WGS 84.</summary>
    public long HeightAboveEllipsoidMm { get; internal set; }

    /// <summary>Above the geoid.</summary>
    public long HeightAboveSeaMm { get; internal set; }

    /// <summary>Over the ground.</summary>
    public long SpeedMmPerSecond { get; internal set; }

    /// <summary>The direction of travel, clockwise from true north.</summary>
    public long TrackMillidegrees { get; internal set; }

    /// <summary>Up positive. NVMX only.</summary>
    public long ClimbMmPerSecond { get; internal set; }

    /// <summary>How many are in the solution.</summary>
    public long Satellites { get; internal set; }

    /// <summary>The geometric dilution of precision. NVMX only.</summary>
    public long GdopThousandths { get; internal set; }

    /// <summary>As NMEA gives it, or under NVMX from the satellites in use, if their ranges were examined.</summary>
    public long HdopThousandths { get; internal set; }

    /// <summary>The vertical dilution of precision.</summary>
    public long VdopThousandths { get; internal set; }

    /// <summary>The distance that holds the true place 95% of the time.</summary>
    public long HorizontalErrorMm { get; internal set; }

    /// <summary>The distance that holds the true height 95% of the time.</summary>
    public long VerticalErrorMm { get; internal set; }

    /// <summary>As GGA gives it: 2 with corrections, 4 for a fixed carrier phase, 5 for a float. NMEA only.</summary>
    public long Quality { get; internal set; }

    /// <summary>The age of the corrections, as GGA gives it. NMEA only.</summary>
    public long CorrectionAgeMs { get; internal set; }

    /// <summary>GPS time since 1980-01-06. NVMX only.</summary>
    public long GpsMs { get; internal set; }

    /// <summary>GPS time less UTC, once the module has learnt it. NVMX only.</summary>
    public long LeapSeconds { get; internal set; }

    /// <summary>What the receiver said of a <see cref="Fix.Suspect"/> position, if anything.</summary>
    public long ClaimedLatitudeNanodegrees { get; private set; }

    /// <summary>The longitude that goes with <see cref="ClaimedLatitudeNanodegrees"/>.</summary>
    public long ClaimedLongitudeNanodegrees { get; private set; }

    /// <summary>The speed that goes with <see cref="ClaimedLatitudeNanodegrees"/>, if the receiver gave one.</summary>
    public long ClaimedSpeedMmPerSecond { get; private set; }

    /// <summary>Whether a jump has now lasted, so that the track that was withheld for it is believed.</summary>
    public bool ConfirmsJump { get; internal set; }

    /// <summary>Whether a capture has a long gap, or a step back in time, just before this epoch.</summary>
    public bool FollowsGap { get; internal set; }

    /// <summary>Why a <see cref="Fix.Suspect"/> fix is withheld, and the remedy. Null for any other.</summary>
    public Alarm? Reason { get; private set; }

    /// <summary>Whether the coordinates were nowhere on Earth.</summary>
    internal bool IsOutOfRange;

    /// <summary>Where a good fix lies on the ellipsoid.</summary>
    internal readonly EcefPoint Ground = new();

    /// <summary>As x gives it.</summary>
    internal readonly EcefPoint SolvedPlace = new();

    /// <summary>As x gives it, in metres a second.</summary>
    internal readonly EcefPoint SolvedVelocity = new();

    internal bool IsNmea;

    /// <summary>False if the message with the verdict was lost: that says nothing about the receiver.</summary>
    internal bool HasStatus;

    /// <summary>The receiver's clock within its week or day, right or not. Its steps show the rate.</summary>
    internal long ReceiverMs;

    /// <summary>When the first message with this epoch's time came in. Unknown in a file.</summary>
    internal Instant Arrival;

    /// <summary>In a capture: the file that this message was in, counted from 1.</summary>
    internal int FileNumber;

    internal Raim Raim;

    internal Constellation Constellation;

    internal Sentences Sentences;

    internal void Clear()
    {
        Fix = Fix.None;
        UnixMs = GpsMs = ReceiverMs = LeapSeconds = Satellites = Scaled.Unknown;
        ClaimedLatitudeNanodegrees = ClaimedLongitudeNanodegrees = ClaimedSpeedMmPerSecond = Scaled.Unknown;
        IsLeapSecond = HasStatus = IsOutOfRange = FollowsGap = ConfirmsJump = false;
        Reason = null;
        Raim = Raim.Unknown;
        Constellation = Constellation.Unknown;
        Sentences = Sentences.None;
        ClearSolution();
    }

    /// <summary>Takes all that is public of a good fix, and its place on the ground.</summary>
    internal void CopyFrom(Epoch other)
    {
        Fix = other.Fix;
        UnixMs = other.UnixMs;
        IsLeapSecond = other.IsLeapSecond;
        LatitudeNanodegrees = other.LatitudeNanodegrees;
        LongitudeNanodegrees = other.LongitudeNanodegrees;
        HeightAboveEllipsoidMm = other.HeightAboveEllipsoidMm;
        HeightAboveSeaMm = other.HeightAboveSeaMm;
        SpeedMmPerSecond = other.SpeedMmPerSecond;
        TrackMillidegrees = other.TrackMillidegrees;
        ClimbMmPerSecond = other.ClimbMmPerSecond;
        Satellites = other.Satellites;
        GdopThousandths = other.GdopThousandths;
        HdopThousandths = other.HdopThousandths;
        HorizontalErrorMm = other.HorizontalErrorMm;
        VerticalErrorMm = other.VerticalErrorMm;
        Quality = other.Quality;
        CorrectionAgeMs = other.CorrectionAgeMs;
        IsNmea = other.IsNmea;
        GpsMs = other.GpsMs;
        LeapSeconds = other.LeapSeconds;
        Ground.Set(other.Ground);
    }

    /// <summary>Leaves out what must not be published: a wrong position is worse than none.</summary>
    internal void Validate()
    {
        bool hasPlace = LatitudeNanodegrees != Scaled.Unknown && LongitudeNanodegrees != Scaled.Unknown;
        if (hasPlace && Wgs84.IsOutOfRange(LatitudeNanodegrees, LongitudeNanodegrees))
        {
            IsOutOfRange = Fix == Fix.Ok;
            ClearSolution();
        }

        if (Fix == Fix.Suspect || IsOutOfRange)
        {
            Withhold(Alarm.SuspectFix);
        }
        else if (Fix == Fix.Ok && hasPlace)
        {
            Wgs84.Place(Ground, LatitudeNanodegrees, LongitudeNanodegrees, 0);
        }
        else
        {
            Fix = Fix.None;
            ClearSolution();
        }

        TrackMillidegrees = TrackMillidegrees == 360_000 ? 0 : Scaled.Within(TrackMillidegrees, 0, 359_999);
        SpeedMmPerSecond = Scaled.Within(SpeedMmPerSecond, 0, long.MaxValue);
        Satellites = Scaled.Within(Satellites, 0, 999);

        // No geometry gives a dilution of zero: it is a receiver's way to say "unknown".
        GdopThousandths = Scaled.Within(GdopThousandths, 1, long.MaxValue);
        HdopThousandths = Scaled.Within(HdopThousandths, 1, long.MaxValue);
        VdopThousandths = Scaled.Within(VdopThousandths, 1, long.MaxValue);
    }

    /// <summary>Makes the fix suspect, and its place a mere claim.</summary>
    internal void Withhold(Alarm reason)
    {
        Fix = Fix.Suspect;
        Reason = reason;
        ClaimedLatitudeNanodegrees = LatitudeNanodegrees;
        ClaimedLongitudeNanodegrees = LongitudeNanodegrees;
        ClaimedSpeedMmPerSecond = SpeedMmPerSecond;
        ClearSolution();
    }

    /// <summary>The receiver's own height above the sea wins.</summary>
    internal void FindSeaLevel(GeoidModel? geoid)
    {
        if (geoid != null && HeightAboveSeaMm == Scaled.Unknown && HeightAboveEllipsoidMm != Scaled.Unknown)
        {
            HeightAboveSeaMm = HeightAboveEllipsoidMm - geoid(LatitudeNanodegrees, LongitudeNanodegrees);
        }
    }

    internal void ClearMotion() => SpeedMmPerSecond = TrackMillidegrees = ClimbMmPerSecond = Scaled.Unknown;

    private void ClearSolution()
    {
        LatitudeNanodegrees = LongitudeNanodegrees = HeightAboveEllipsoidMm = HeightAboveSeaMm = Scaled.Unknown;
        GdopThousandths = HdopThousandths = VdopThousandths = HorizontalErrorMm = VerticalErrorMm = Scaled.Unknown;
        Quality = CorrectionAgeMs = Scaled.Unknown;
        ClearMotion();
    }
}
