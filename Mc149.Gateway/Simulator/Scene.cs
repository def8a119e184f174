using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Simulator;

internal enum SatelliteSystems
{
    // The codes of the F command.
    Both = 0,
    Glonass = 1,
    Gps = 2,
}

/// <summary>A satellite as NVMX numbers it. Reason is the s frame's code, or 0 if it is used.</summary>
internal sealed record SkySatellite(int Number, double ElevationDegrees, double AzimuthDegrees, int SnrDbHz, int Reason)
{
    public bool IsGlonass => Number > 32;
}

/// <summary>All that a simulated receiver knows at one instant.</summary>
internal sealed record Scene(DateTime Utc)
{
    public bool HasFix { get; init; } = true;

    public double LatitudeDegrees { get; init; }

    public double LongitudeDegrees { get; init; }

    public double HeightMetres { get; init; }

    public double NorthMetresPerSecond { get; init; }

    public double EastMetresPerSecond { get; init; }

    public double UpMetresPerSecond { get; init; }

    /// <summary>Where the antenna truly is. The place above has the receiver's error.</summary>
    public Vector3d Antenna { get; init; }

    /// <summary>How far from there a spoofer's GPS signals put it.</summary>
    public Vector3d GpsShift { get; init; }

    public double GpsSeconds => (Utc - NvmxOutput.GpsEpoch).TotalSeconds + MadeUpOrbits.LeapSeconds;

    public int LeapSeconds { get; init; } = 18;

    public SatelliteSystems Systems { get; init; }

    public bool RaimIsOn { get; init; } = true;

    public IReadOnlyList<SkySatellite> Sky { get; init; } = [];

    public double SpeedMetresPerSecond => double.Hypot(NorthMetresPerSecond, EastMetresPerSecond);

    public double TrackDegrees => Math.Round(SignedTrackDegrees + 360, 2) % 360;

    public IEnumerable<SkySatellite> Used => Sky.Where(satellite => HasFix && satellite.Reason == 0);

    private double SignedTrackDegrees => double.RadiansToDegrees(Math.Atan2(EastMetresPerSecond, NorthMetresPerSecond));
}
