using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Gnss.Solver;
using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>Where a satellite is by its ephemeris, at seconds of the GPS week. Null if that gives no place.</summary>
internal delegate SatelliteState? Orbit(double weekSeconds);

/// <summary>A satellite that the receiver used at an epoch, with its r and its ephemeris.</summary>
internal readonly record struct UsedSatellite(SampledEpoch Epoch, double[] Measurement, double[] Ephemeris, bool IsGps)
{
    public double Number => Measurement[Satellite.Slot];
}

/// <summary>What the orbits predict for a measurement, under any reading. What they cannot predict is NaN.</summary>
internal static class SatelliteModel
{
    // From a satellite halfway up the sky.
    private const double UsualDelaySeconds = 0.075;

    public static IEnumerable<UsedSatellite> UsedAt(SampledEpoch epoch, bool isGps, Sample sample, Reading reading)
    {
        EphemerisLog log = isGps ? sample.Source.Gps : sample.Source.Glonass;
        foreach (double[] r in epoch.Measurements)
        {
            double number = reading[r, Satellite];
            bool hasRange = r[IsUsed.Slot] == 1 && r[HasEphemeris.Slot] == 1 && r[IsRangeGood.Slot] == 1;
            if (hasRange && (number <= Satellites.LastGps) == isGps
                && log.For(reading.Undo(log.Number, number), epoch) is { } ephemeris)
            {
                yield return new UsedSatellite(epoch, r, ephemeris, isGps);
            }
        }
    }

    public static Orbit GpsOrbitOf(double[] i, Reading reading)
    {
        var orbit = new GpsOrbit
        {
            Toc = (int)Math.Round(reading[i, Toc]),
            Af0 = reading[i, Af0],
            Af1 = reading[i, Af1],
            Af2 = reading[i, Af2],
            Tgd = reading[i, Tgd],
            Toe = (int)Math.Round(reading[i, Toe]),
            SqrtA = reading[i, SqrtA],
            Eccentricity = reading[i, Eccentricity],
            M0 = reading[i, M0],
            DeltaN = reading[i, DeltaN],
            Omega0 = reading[i, Omega0],
            OmegaDot = reading[i, OmegaDot],
            I0 = reading[i, I0],
            IDot = reading[i, IDot],
            Omega = reading[i, Omega],
            Cuc = reading[i, Cuc],
            Cus = reading[i, Cus],
            Crc = reading[i, Crc],
            Crs = reading[i, Crs],
            Cic = reading[i, Cic],
            Cis = reading[i, Cis],
        };
        return seconds => orbit.At(new GpsTime(seconds, 0));
    }

    public static Orbit GlonassOrbitOf(double[] e, Reading reading, double leapSeconds)
    {
        var orbit = new GlonassOrbit(
            FrequencyNumber: 0,
            (int)Math.Round(reading[e, Tb]),
            reading[e, Tau],
            reading[e, Gamma],
            reading[e, OrbitX, OrbitY, OrbitZ],
            reading[e, OrbitVelocityX, OrbitVelocityY, OrbitVelocityZ],
            reading[e, AccelerationX, AccelerationY, AccelerationZ]);
        return seconds => orbit.At(new GpsTime(seconds - leapSeconds, 0));
    }

    public static LocalFrame PlaceOf(SampledEpoch epoch, Reading reading) =>
        LocalFrame.At(reading[epoch.Solution, X, Y, Z]);

    public static double WavelengthMetres(double[] r, Reading reading)
    {
        const double GlonassHz = 1602e6;
        const double ChannelHz = 562_500;
        return reading[r, Satellite] <= Satellites.LastGps
            ? Satellites.WavelengthMetres(1, 0)
            : Satellites.LightMetresPerSecond / (GlonassHz + (ChannelHz * reading[r, Frequency]));
    }

    /// <summary>East, north and up, with a length of one.</summary>
    public static Vector3d DirectionTo(UsedSatellite used, in LocalFrame place, Reading reading)
    {
        double seconds = (reading[used.Epoch.Solution, Time] / 1000) - UsualDelaySeconds;
        return OrbitOf(used, reading)(seconds) is { } state
            ? Direction(state, place)
            : new Vector3d(double.NaN, double.NaN, double.NaN);
    }

    /// <summary>The range less its prediction. It still holds the receiver's clock.</summary>
    public static double RangeErrorMetres(UsedSatellite used, in LocalFrame place, double zenithMetres, Reading reading)
    {
        Orbit orbit = OrbitOf(used, reading);
        double delaySeconds = reading[used.Measurement, Delay];
        double sent = (reading[used.Epoch.Solution, Time] / 1000) - delaySeconds;
        if (orbit(sent) is not { } rough || orbit(sent - rough.ClockSeconds) is not { } state)
        {
            return double.NaN;
        }

        double airMetres = zenithMetres * Troposphere.Slant(Direction(state, place).Z);
        return (delaySeconds * Satellites.LightMetresPerSecond) - Pseudorange(state, place.Origin) - airMetres;
    }

    /// <summary>The rate of the range by the Doppler shift, less its prediction. It still holds the drift.</summary>
    public static double RateErrorMetresPerSecond(UsedSatellite used, Vector3d place, Reading reading)
    {
        Orbit orbit = OrbitOf(used, reading);
        double[] x = used.Epoch.Solution;
        double sent = (reading[x, Time] / 1000) - UsualDelaySeconds;
        if (orbit(sent - 0.5) is not { } before || orbit(sent + 0.5) is not { } after)
        {
            return double.NaN;
        }

        Vector3d halfStep = reading[x, VelocityX, VelocityY, VelocityZ] * 0.5;
        double predicted = Pseudorange(after, place + halfStep) - Pseudorange(before, place - halfStep);
        return (-reading[used.Measurement, Doppler] * WavelengthMetres(used.Measurement, reading)) - predicted;
    }

    private static Orbit OrbitOf(UsedSatellite used, Reading reading) => used.IsGps
        ? GpsOrbitOf(used.Ephemeris, reading)
        : GlonassOrbitOf(used.Ephemeris, reading, SolutionRelations.LeapSeconds(used.Epoch.Solution, reading));

    private static double Pseudorange(SatelliteState state, Vector3d place) =>
        state.RangeMetresFrom(place) - (state.ClockSeconds * Satellites.LightMetresPerSecond);

    private static Vector3d Direction(SatelliteState state, in LocalFrame place)
    {
        Vector3d to = place.ToLocal(state.Place - place.Origin);
        return to * (1 / to.Length);
    }
}
