using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;

namespace Mc149.Gnss.Orbits;

/// <summary>A moment in GPS time, with the leap count that GLONASS, which keeps UTC, needs.</summary>
/// <param name="WeekSeconds">Seconds of the week. They may run past either end of it.</param>
/// <param name="LeapSeconds">GPS time less UTC.</param>
/// <param name="Week">Since 1980. Only an <see cref="EphemerisStore"/> needs it.</param>
public readonly record struct GpsTime(double WeekSeconds, int LeapSeconds, int Week = 0)
{
    public const int SecondsPerWeek = 604_800;

    /// <summary>The count since 2017, for use until the receiver gives its own.</summary>
    public const int AssumedLeapSeconds = 18;

    /// <summary>Since 1980-01-06.</summary>
    public double Seconds => ((double)Week * SecondsPerWeek) + WeekSeconds;

    public static GpsTime Of(long gpsMs, int leapSeconds)
    {
        (long week, long weekMs) = Math.DivRem(gpsMs, SecondsPerWeek * 1000L);
        return new(weekMs / 1000.0, leapSeconds, (int)week);
    }

    public GpsTime Plus(double seconds) => this with { WeekSeconds = WeekSeconds + seconds };
}

/// <summary>Where a satellite is, and by how much its clock is ahead.</summary>
public readonly record struct SatelliteState(Vector3d Place, double ClockSeconds)
{
    /// <summary>The most by which two accounts of one satellite can differ in a range to it.</summary>
    public double MetresFrom(SatelliteState other)
    {
        // From the Earth a satellite is seen within 14 degrees of its own vertical.
        const double SidewaysShare = 0.25;
        Vector3d shift = Place - other.Place;
        double clockMetres = (ClockSeconds - other.ClockSeconds) * Satellites.LightMetresPerSecond;
        return Math.Abs((shift.Dot(Place) / Place.Length) - clockMetres) + (SidewaysShare * shift.Length);
    }

    /// <summary>The range from a place, in which the Earth turns while the signal is on its way.</summary>
    public double RangeMetresFrom(Vector3d place)
    {
        double turn = LocalFrame.EarthRadiansPerSecond * ((Place.X * place.Y) - (Place.Y * place.X));
        return (Place - place).Length + (turn / Satellites.LightMetresPerSecond);
    }
}
