using System.Text.Json.Serialization;
using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Gateway.Service.Travel;

/// <summary>A believed fix, with what travel needs of it. A speed that the receiver does not give is NaN.</summary>
[method: JsonConstructor]
internal readonly record struct TravelFix(long UnixMs, double Latitude, double Longitude, double MetresPerSecond)
{
    public const double MetresPerDegree = 111_195;
    public const double HaltMetresPerSecond = RestLimits.HaltMmPerSecond / 1000.0;
    public const double DrivingMetresPerSecond = RestLimits.DrivingMmPerSecond / 1000.0;

    // Of anything on roads or rails, unless its own speed says more.
    private const double FastestMetresPerSecond = 70;

    [JsonIgnore]
    public Vector3d Ground { get; } = new LocalFrame(Latitude, Longitude, 0).Origin;

    /// <summary>Whether the place was frozen at speed before it, so that the gap up to it was driven.</summary>
    [JsonIgnore]
    public bool FollowsFreeze { get; init; }

    /// <summary>Whether the place jumped within the gap up to it, so that the way across was not driven.</summary>
    [JsonIgnore]
    public bool FollowsJump { get; init; }

    [JsonIgnore]
    public bool IsMoving => MetresPerSecond >= HaltMetresPerSecond;

    [JsonIgnore]
    public bool IsDriving => MetresPerSecond >= DrivingMetresPerSecond;

    private double MetresPerDegreeEast => MetresPerDegree * Math.Max(1e-6, Math.Cos(double.DegreesToRadians(Latitude)));

    public static TravelFix Of(Epoch epoch) => new(
        epoch.UnixMs,
        epoch.LatitudeNanodegrees / 1e9,
        epoch.LongitudeNanodegrees / 1e9,
        SpeedOf(epoch.SpeedMmPerSecond));

    /// <summary>Of an epoch that is withheld.</summary>
    public static TravelFix ClaimedIn(Epoch epoch) => new(
        epoch.UnixMs,
        epoch.ClaimedLatitudeNanodegrees / 1e9,
        epoch.ClaimedLongitudeNanodegrees / 1e9,
        SpeedOf(epoch.ClaimedSpeedMmPerSecond));

    public double MetresTo(TravelFix other) => (Ground - other.Ground).Length;

    public double SecondsTo(TravelFix other) => (other.UnixMs - UnixMs) / 1000.0;

    /// <summary>In metres east and north, as X and Y.</summary>
    public Vector3d StepTo(TravelFix other) => new(
        Math.IEEERemainder(other.Longitude - Longitude, 360) * MetresPerDegreeEast,
        (other.Latitude - Latitude) * MetresPerDegree,
        0);

    /// <summary>Whether a vehicle could have made it there in the time.</summary>
    public bool CanReach(TravelFix other)
    {
        double claimed = double.MaxNumber(MetresPerSecond, other.MetresPerSecond);
        return MetresTo(other) <= double.MaxNumber(FastestMetresPerSecond, 1.5 * claimed) * SecondsTo(other);
    }

    /// <summary>Its longitude runs on across the date line.</summary>
    public TravelFix Moved(double eastMetres, double northMetres) => new(
        UnixMs,
        Latitude + (northMetres / MetresPerDegree),
        Longitude + (eastMetres / MetresPerDegreeEast),
        MetresPerSecond);

    /// <summary>The fix at that share of the straight way to another.</summary>
    public TravelFix Towards(TravelFix other, double share) => new(
        UnixMs + (long)(share * (other.UnixMs - UnixMs)),
        double.Lerp(Latitude, other.Latitude, share),
        Longitude + (share * Math.IEEERemainder(other.Longitude - Longitude, 360)),
        double.Lerp(MetresPerSecond, other.MetresPerSecond, share));

    private static double SpeedOf(long mmPerSecond) => mmPerSecond == Scaled.Unknown ? double.NaN : mmPerSecond / 1e3;
}
