namespace Mc149.Gateway.Local.Nmea;

/// <summary>A satellite by its system's RINEX letter and its number there.</summary>
internal sealed record SatelliteReport(
    char System, int Number, double? ElevationDegrees, double? AzimuthDegrees, int? SnrDbHz, bool IsUsed)
{
    public static SatelliteReport[] Of(Sky sky) =>
    [
        .. Enumerable.Range(0, sky.Count).Select(sky.At).Select(one => new SatelliteReport(
            one.System,
            one.Number,
            EpochReport.Known(one.ElevationDecidegrees, 10),
            EpochReport.Known(one.AzimuthDecidegrees, 10),
            (int?)EpochReport.Known(one.SnrDbHz, 1),
            one.IsUsed)),
    ];
}

/// <summary>With GGA's numbers.</summary>
internal enum FixQuality
{
    Plain = 1,
    Dgps = 2,
    Fixed = 4,
    Float = 5,
}

/// <summary>
/// An epoch that can be kept, in degrees, metres and seconds. Only a fix that is believed has a place.
/// </summary>
internal sealed record EpochReport
{
    public const string IsoFormat = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";

    /// <summary>For a leap second, the second before it.</summary>
    public DateTime? Utc { get; init; }

    public bool IsLeapSecond { get; init; }

    public int? LeapSeconds { get; init; }

    public (double Latitude, double Longitude)? Place { get; init; }

    public FixQuality Quality { get; init; } = FixQuality.Plain;

    public double? CorrectionAge { get; init; }

    public double? HeightAboveEllipsoid { get; init; }

    public double? HeightAboveSea { get; init; }

    public double? Speed { get; init; }

    public double? Track { get; init; }

    public double? Climb { get; init; }

    public int? Satellites { get; init; }

    public double? Gdop { get; init; }

    public double? Hdop { get; init; }

    public double? Pdop => (Hdop, Vdop) is ({ } level, { } up) ? Math.Round(double.Hypot(level, up), 2) : null;

    public double? Vdop { get; init; }

    public double? HorizontalError { get; init; }

    public double? VerticalError { get; init; }

    /// <summary>NMEA's and gpsd's number: 1 no fix, 2 no height, 3 a whole fix.</summary>
    public int Mode => (Place, HeightAboveSea ?? HeightAboveEllipsoid) switch
    {
        (null, _) => 1,
        (_, null) => 2,
        _ => 3,
    };

    public static double? Known(long count, double perUnit) => count == Scaled.Unknown ? null : count / perUnit;

    public static EpochReport Of(Epoch epoch, bool isTimeBelieved) => new()
    {
        Utc = isTimeBelieved && epoch.UnixMs != Scaled.Unknown ? UtcOf(epoch) : null,
        IsLeapSecond = epoch.IsLeapSecond,
        LeapSeconds = (int?)Known(epoch.LeapSeconds, 1),
        Place = Known(epoch.LatitudeNanodegrees, 1e9) is { } latitude
            ? (latitude, epoch.LongitudeNanodegrees / 1e9)
            : null,
        Quality = epoch.Quality is 2 or 4 or 5 ? (FixQuality)epoch.Quality : FixQuality.Plain,
        CorrectionAge = Known(epoch.CorrectionAgeMs, 1000),
        HeightAboveEllipsoid = Known(epoch.HeightAboveEllipsoidMm, 1000),
        HeightAboveSea = Known(epoch.HeightAboveSeaMm, 1000),
        Speed = Known(epoch.SpeedMmPerSecond, 1000),
        Track = Known(epoch.TrackMillidegrees, 1000),
        Climb = Known(epoch.ClimbMmPerSecond, 1000),
        Satellites = (int?)Known(epoch.Satellites, 1),
        Gdop = Known(epoch.GdopThousandths, 1000),
        Hdop = Known(epoch.HdopThousandths, 1000),
        Vdop = Known(epoch.VdopThousandths, 1000),
        HorizontalError = Known(epoch.HorizontalErrorMm, 1000),
        VerticalError = Known(epoch.VerticalErrorMm, 1000),
    };

    /// <summary>The time in a format whose seconds are "ss", which a leap second makes 60.</summary>
    public string? Stamp(string format)
    {
        string shown = IsLeapSecond ? format.Replace("ss", "'60'", StringComparison.Ordinal) : format;
        return Utc?.ToString(shown, CultureInfo.InvariantCulture);
    }

    private static DateTime UtcOf(Epoch epoch)
    {
        long unixMs = epoch.UnixMs - (epoch.IsLeapSecond ? 1000 : 0);
        return DateTime.UnixEpoch.AddTicks(unixMs * TimeSpan.TicksPerMillisecond);
    }
}
