using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;

namespace Mc149.Gnss.Solver;

/// <summary>A range less what it should be from some place.</summary>
/// <param name="Satellite">Its number.</param>
/// <param name="Direction">To it: east, north and up.</param>
/// <param name="Metres">It still holds the receiver's clock.</param>
/// <param name="Weight">One over the variance that an honest range has.</param>
public readonly record struct Residual(int Satellite, Vector3d Direction, double Metres, double Weight);

/// <summary>
/// Predicts an epoch's ranges from the ephemerides. The delay in the <see cref="Ionosphere"/> stays in the residuals.
/// </summary>
public sealed class RangeModel(EphemerisStore ephemerides)
{
    // Ten degrees. Below it the air and reflections are too uncertain.
    private const double LeastSinElevation = 0.17;
    private const int LeastDbHz = 25;

    // The module's own mask.
    private const int StrongDbHz = 33;

    // The error of an honest range: from the orbit and clock, the slant through the ionosphere, and noise at 40 dB-Hz.
    // GLONASS adds the receiver's different delay on each frequency.
    private const double GpsMetres = 1;
    private const double GlonassMetres = 3;
    private const double SlantMetres = 1;
    private const double NoiseMetres = 1;

    private readonly (Observation Seen, SatelliteState State)[] satellites =
        new (Observation, SatelliteState)[Satellites.Last];
    private readonly Residual[] residuals = new Residual[Satellites.Last];
    private int count;

    /// <summary>The satellites that the receiver used, a bit for each.</summary>
    public ulong Used { get; private set; }

    /// <summary>Those with a range and an ephemeris.</summary>
    public ulong Modelled { get; private set; }

    /// <summary>Those with a strong signal.</summary>
    public ulong Strong { get; private set; }

    /// <summary>The range to a satellite without the receiver's clock, and its direction: east, north and up.</summary>
    public static (double Metres, Vector3d Direction) Predict(
        SatelliteState state, in LocalFrame place, double troposphereZenithMetres)
    {
        double rangeMetres = state.RangeMetresFrom(place.Origin);
        Vector3d direction = place.ToLocal(state.Place - place.Origin) * (1 / rangeMetres);
        double troposphereMetres = troposphereZenithMetres * Troposphere.Slant(direction.Z);
        return (rangeMetres + troposphereMetres - (state.ClockSeconds * Satellites.LightMetresPerSecond), direction);
    }

    /// <summary>
    /// Finds where each satellite was when it sent its signal. One without a range or an ephemeris is left out.
    /// </summary>
    public void Take(ObservationEpoch epoch)
    {
        count = 0;
        Used = 0;
        Modelled = 0;
        Strong = 0;
        foreach (Observation seen in epoch.Observations)
        {
            if (seen.SnrDbHz >= LeastDbHz && ephemerides.StateAtSending(seen, epoch.Time) is { } state)
            {
                satellites[count++] = (seen, state);
                Modelled |= 1UL << seen.Satellite;
                Used |= seen.IsUsed ? 1UL << seen.Satellite : 0;
                Strong |= seen.SnrDbHz >= StrongDbHz ? 1UL << seen.Satellite : 0;
            }
        }
    }

    /// <summary>The result is reused by the next call.</summary>
    public ReadOnlySpan<Residual> ResidualsAt(in LocalFrame place)
    {
        double zenithMetres = Troposphere.ZenithMetres(place);
        int kept = 0;
        foreach ((Observation seen, SatelliteState state) in satellites.AsSpan(0, count))
        {
            (double predicted, Vector3d direction) = Predict(state, place, zenithMetres);
            if (direction.Z >= LeastSinElevation)
            {
                double slant = Troposphere.Slant(direction.Z);
                double system = Satellites.IsGps(seen.Satellite) ? GpsMetres : GlonassMetres;
                double variance = (system * system) + (SlantMetres * SlantMetres * slant * slant)
                    + (NoiseMetres * NoiseMetres * double.Exp10((40 - seen.SnrDbHz) / 10.0));
                residuals[kept++] = new(seen.Satellite, direction, seen.RangeMetres!.Value - predicted, 1 / variance);
            }
        }

        return residuals.AsSpan(0, kept);
    }

    /// <summary>
    /// The place that all the ranges give, from a guess within some hundred kilometres; null if they give none.
    /// </summary>
    public (LocalFrame Place, RangeFit Fit)? Solve(LocalFrame guess) => Solve(guess, Satellites.AllBits);

    /// <summary>The same for some of the satellites, a bit for each.</summary>
    public (LocalFrame Place, RangeFit Fit)? Solve(LocalFrame guess, ulong counted)
    {
        for (int pass = 0; pass < 8 && LeastSquares.Fit(ResidualsAt(guess), counted) is { } fit; pass++)
        {
            guess = LocalFrame.At(guess.Origin + guess.FromLocal(fit.Shift));
            if (fit.Shift.Length < 1)
            {
                return (guess, fit);
            }
        }

        return null;
    }
}
