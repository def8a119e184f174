using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Gnss.Solver;

namespace Mc149.Gnss.Slips;

/// <summary>
/// Finds cycle slips, of which NVMX has no mark, for RINEX and RTCM alike. Between two epochs all phases move by one
/// change of place and clock, so one that does not has slipped. So has any that the others cannot vouch for.
/// The test is Baarda's data snooping (1968), on differences in time. Nothing is allocated.
/// </summary>
/// <param name="ephemerides">The receiver's, dated by the caller.</param>
public sealed class SlipDetector(EphemerisStore ephemerides)
{
    // Over a longer gap, the air and the satellites' clocks wander by too much of a cycle.
    private const double LongestGapSeconds = 30.5;

    // Over a gap, what drifts by half a cycle would pass for a slip of that size.
    private const double LongestMeasuredSeconds = 1.5;

    // The least slip is half a cycle, 9.5 cm. This is half of that.
    private const double SlipMetres = 0.047;

    // One satellite more than the unknowns shows that something has slipped. Each slip takes one more to single out.
    private const int LeastToConfirm = 5;

    // Several slips can pass for a change of place, but then not to within the phases' noise.
    private const double MostNoiseMetres = 0.02;
    private const double UsualMisfitsInNoise = 1.8;
    private const double ShareOfNewMisfit = 0.1;

    // Beyond this, the others predict a phase with over five times its own noise.
    private const double MostLeverage = 0.96;

    // For a phase that takes no part in the fit: they predict it with at most 1.4 times its noise.
    private const double MostOutsideLeverage = 2;

    // Ten degrees. Lower phases are noisy: they are held to the fit, but take no part in it.
    private const double LeastSinElevation = 0.17;

    private readonly LastPhase?[] last = new LastPhase?[Satellites.Last + 1];
    private readonly PhaseStep[] steps = new PhaseStep[Satellites.Last];
    private readonly HalfCycles halves = new();

    // In this epoch, the size of each slip that the other phases can measure.
    private readonly double?[] slipCycles = new double?[Satellites.Last + 1];
    private LocalFrame? place;
    private bool hasBegun;

    // This receiver's root mean square misfit, in epochs without slips.
    private double usualMisfitMetres = MostNoiseMetres / UsualMisfitsInNoise;

    /// <summary>Takes each epoch in turn, and gives a bit for each of its satellites that may have slipped.</summary>
    public ulong Add(ObservationEpoch epoch)
    {
        ulong withPhase = 0;
        foreach (Observation seen in epoch.Observations)
        {
            withPhase |= seen.PhaseCycles == 0 ? 0 : 1UL << seen.Satellite;
        }

        bool isFirst = !hasBegun;
        hasBegun = true;
        if (epoch.Place is { } solved)
        {
            place = LocalFrame.At(solved);
        }

        Array.Clear(slipCycles);
        ulong unbroken = place is { } known ? Follow(epoch, known, withPhase) : 0;
        ulong slipped = isFirst ? 0 : withPhase & ~unbroken;
        for (int satellite = 1; satellite <= Satellites.Last; satellite++)
        {
            if ((slipped >> satellite & 1) != 0)
            {
                halves.NoteSlip(satellite, slipCycles[satellite], epoch.GpsMs);
            }
        }

        return slipped;
    }

    /// <summary>An observation of the last epoch, with the half cycle put back that its phase has lost.</summary>
    public Observation Mended(Observation seen) => seen.PhaseCycles != 0 && halves.IsHalfCycleOff(seen.Satellite)
        ? seen with { PhaseCycles = seen.PhaseCycles + 0.5 }
        : seen;

    private static double Misfit(StepFit fit, PhaseStep step) =>
        Math.Abs(step.Metres - fit.MetresTowards(step.Direction));

    // One that was left out early, for another's slip, may fit after all.
    private static ulong VouchedFor(ReadOnlySpan<PhaseStep> all, StepFit fit, int fitted)
    {
        ulong unbroken = 0;
        for (int i = 0; i < all.Length; i++)
        {
            double leverage = fit.Leverage(all[i].Direction);
            bool fits = i < fitted
                ? leverage <= MostLeverage
                : leverage <= MostOutsideLeverage && Misfit(fit, all[i]) <= SlipMetres;
            unbroken |= fits ? 1UL << all[i].Satellite : 0;
        }

        return unbroken;
    }

    // Moves those that fit to the front, and gives their fit and their number.
    private (StepFit Fit, int Count)? LeaveOutSlips(Span<PhaseStep> all)
    {
        int count = all.Length;
        while (count >= LeastToConfirm + (all.Length - count) && StepFit.Of(all[..count]) is { } fit)
        {
            int worst = -1;
            double worstScore = 0;
            double squares = 0;
            bool hasSlip = false;
            for (int i = 0; i < count; i++)
            {
                // The fit leans towards each step by its leverage.
                double freeShare = Math.Max(1 - fit.Leverage(all[i].Direction), 1 - MostLeverage);
                double misfit = Misfit(fit, all[i]);
                double score = misfit / Math.Sqrt(freeShare);
                squares += score * score;
                hasSlip |= !(misfit / freeShare <= SlipMetres);
                if (!(score <= worstScore))
                {
                    worstScore = score;
                    worst = i;
                }
            }

            double meanMisfit = Math.Sqrt(squares / count);
            if (!hasSlip && count == all.Length)
            {
                usualMisfitMetres = double.Lerp(usualMisfitMetres, meanMisfit, ShareOfNewMisfit);
                return (fit, count);
            }

            bool isNoise = worstScore <= MostNoiseMetres && meanMisfit <= UsualMisfitsInNoise * usualMisfitMetres;
            if (!hasSlip && isNoise)
            {
                return (fit, count);
            }

            count--;
            (all[worst], all[count]) = (all[count], all[worst]);
        }

        return null;
    }

    // Gives the satellites whose phases run on.
    private ulong Follow(ObservationEpoch epoch, in LocalFrame at, ulong withPhase)
    {
        double zenithMetres = Troposphere.ZenithMetres(at);
        long sinceMs = CommonestStartMs(withPhase);
        ulong withoutGap = 0;
        int high = 0;
        int count = 0;
        foreach (Observation seen in epoch.Observations)
        {
            if (seen.PhaseCycles == 0)
            {
                continue;
            }

            var now = new LastPhase(seen, epoch.Time, at, zenithMetres) { CarriedToMs = epoch.GpsMs };
            LastPhase? before = last[seen.Satellite];

            // A new ephemeris moves a range by decimetres, so both ends of a step are worked out with the same one.
            if (PhaseResidual(now) is var (metres, direction) && before is { } then && then.CarriedToMs == sinceMs
                && now.Time.Seconds - then.Time.Seconds is > 0 and <= LongestGapSeconds and double seconds
                && PhaseResidual(then) is var (earlierMetres, _))
            {
                now = now with { Direction = direction };
                if (seconds <= LongestMeasuredSeconds)
                {
                    withoutGap |= 1UL << seen.Satellite;
                }

                steps[count++] = new PhaseStep(seen.Satellite, direction, metres - earlierMetres - then.CarriedMetres);
                if (direction.Z >= LeastSinElevation)
                {
                    (steps[high], steps[count - 1]) = (steps[count - 1], steps[high]);
                    high++;
                }
            }

            last[seen.Satellite] = now;
        }

        if (LeaveOutSlips(steps.AsSpan(0, high)) is not var (fit, fitted))
        {
            return 0;
        }

        CarryAlong(fit, sinceMs, epoch.GpsMs);
        MeasureSlips(steps.AsSpan(fitted..count), fit, withoutGap);
        return VouchedFor(steps.AsSpan(0, count), fit, fitted);
    }

    private void MeasureSlips(ReadOnlySpan<PhaseStep> leftOut, StepFit fit, ulong withoutGap)
    {
        foreach (PhaseStep step in leftOut)
        {
            bool isSharp = (withoutGap >> step.Satellite & 1) != 0
                && fit.Leverage(step.Direction) <= MostOutsideLeverage;
            if (isSharp && last[step.Satellite] is { Seen: var seen })
            {
                double wavelength = Satellites.WavelengthMetres(seen.Satellite, seen.FrequencyNumber);
                slipCycles[step.Satellite] = (step.Metres - fit.MetresTowards(step.Direction)) / wavelength;
            }
        }
    }

    // All steps must begin at one epoch. That is the last one, unless it had too few phases to be of use.
    private long CommonestStartMs(ulong satellites)
    {
        Span<long> starts = stackalloc long[Satellites.Last];
        int count = 0;
        for (int satellite = 1; satellite <= Satellites.Last; satellite++)
        {
            if ((satellites >> satellite & 1) != 0 && last[satellite] is { } phase)
            {
                starts[count++] = phase.CarriedToMs;
            }
        }

        starts = starts[..count];
        long commonest = 0;
        foreach (long start in starts)
        {
            if (starts.Count(start) > starts.Count(commonest))
            {
                commonest = start;
            }
        }

        return commonest;
    }

    // The phase less the predicted range. Null without a range or an ephemeris.
    private (double Metres, Vector3d Direction)? PhaseResidual(in LastPhase phase)
    {
        Observation seen = phase.Seen;
        if (ephemerides.StateAtSending(seen, phase.Time) is not { } state)
        {
            return null;
        }

        (double predicted, Vector3d direction) = RangeModel.Predict(state, phase.Place, phase.ZenithMetres);
        double wavelength = Satellites.WavelengthMetres(seen.Satellite, seen.FrequencyNumber);
        return ((seen.PhaseCycles * wavelength) - predicted, direction);
    }

    // An absent satellite takes on the change that the others show, so that its gap can be bridged.
    private void CarryAlong(StepFit fit, long fromMs, long toMs)
    {
        foreach (ref LastPhase? one in last.AsSpan())
        {
            if (one is { Direction: { } direction } phase && phase.CarriedToMs == fromMs)
            {
                double metres = phase.CarriedMetres + fit.MetresTowards(direction);
                one = phase with { CarriedMetres = metres, CarriedToMs = toMs };
            }
        }
    }

    private readonly record struct LastPhase(Observation Seen, GpsTime Time, LocalFrame Place, double ZenithMetres)
    {
        public Vector3d? Direction { get; init; }

        /// <summary>The change of place and clock in the epochs that it has missed since.</summary>
        public double CarriedMetres { get; init; }

        /// <summary>The last of those epochs, or its own.</summary>
        public long CarriedToMs { get; init; }
    }
}
