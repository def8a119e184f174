using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Compares each reported speed with the speed that the places of the two seconds before and after it show, and uses
/// the latter if they disagree. But places also drift, so a speed that is too low is replaced only once they go far.
/// </summary>
internal sealed class SpeedCheck(Action<FixStep> pass)
{
    private const int Neighbours = 2;

    private const double NoiseMetresPerSecond = 1;
    private const double ShareOfSpeed = 0.05;

    // With each second of a step, up to so many, the places tell less of the speed at its end.
    private const double UnseenMetresPerSecondSquared = 0.5;
    private const double MostSeconds = 20;
    private const double OneSidedMetresPerSecond = 2;

    private const int MostHeld = 600;

    // Fixes that follow each other closely. Those from "next" on are still to be judged.
    private readonly List<FixStep> run = [];
    private readonly List<(FixStep Step, double PlacesSpeed)> tooSlow = [];
    private TravelFix? beforeRun;
    private int next;
    private double lastSpeed;

    // Kept when its fixes are released, since in a sparse log each fix is released on its own.
    private SpeedLapse? lapse;

    // Set while the receiver's speed has shown itself to be of no use.
    private bool goesByPlaces;

    public void Add(FixStep step)
    {
        if (run.Count > 0 && (step.Kind != StepKind.Seen || step.Fix.UnixMs - run[^1].Fix.UnixMs > FixStep.ShortMs))
        {
            Flush();
        }

        if (step.Kind != StepKind.Seen)
        {
            lapse = null;
        }

        run.Add(step);
        if (run.Count - next > Neighbours)
        {
            Judge(next++);
        }

        if (next > Neighbours)
        {
            run.RemoveAt(0);
            next--;
        }
    }

    /// <summary>No fix will follow closely.</summary>
    public void Flush()
    {
        while (next < run.Count)
        {
            Judge(next++);
        }

        ReleaseTooSlow(lastSpeed);
        if (run.Count > 0)
        {
            beforeRun = run[^1].Fix;
        }

        run.Clear();
        next = 0;
    }

    private static double SpeedBetween(TravelFix from, TravelFix to) => from.MetresTo(to) / from.SecondsTo(to);

    private void Judge(int at)
    {
        FixStep step = run[at];
        double speed = WithoutPeak(at);
        PlacesSpeed places = run.Count == 1 ? PlacesSpeedAlone(step) : PlacesSpeedAround(at);
        double tolerance = places.Tolerance + (ShareOfSpeed * places.Most);
        bool isTooFast = speed > places.Most + tolerance;
        bool isTooSlow = speed < places.Least - tolerance;
        if (double.IsNaN(speed))
        {
            goesByPlaces = true;
        }
        else if (!isTooFast && !isTooSlow && speed >= TravelFix.DrivingMetresPerSecond)
        {
            goesByPlaces = false;
        }

        if (goesByPlaces || isTooFast)
        {
            Pass(step, places.Likely);
        }
        else if (isTooSlow || (lapse is { MayBeDrive: true } && speed < TravelFix.DrivingMetresPerSecond))
        {
            Hold(step.WithSpeed(speed), places.Mean, isTooSlow, isAmidRun: at >= Neighbours);
        }
        else
        {
            Pass(step, speed);
        }
    }

    // A vehicle's speed has no sharp peaks, however low.
    private double WithoutPeak(int at)
    {
        double speed = run[at].Fix.MetresPerSecond;
        double beside = double.MaxNumber(
            at > 0 ? run[at - 1].Fix.MetresPerSecond : double.NaN,
            at + 1 < run.Count ? run[at + 1].Fix.MetresPerSecond : double.NaN);
        return speed > beside + NoiseMetresPerSecond ? beside : speed;
    }

    private PlacesSpeed PlacesSpeedAround(int at)
    {
        TravelFix first = run[Math.Max(0, at - Neighbours)].Fix;
        TravelFix fix = run[at].Fix;
        TravelFix last = run[Math.Min(run.Count - 1, at + Neighbours)].Fix;
        double before = first == fix ? double.NaN : SpeedBetween(first, fix);
        double after = last == fix ? double.NaN : SpeedBetween(fix, last);
        double tolerance = NoiseMetresPerSecond + (first == fix || last == fix ? OneSidedMetresPerSecond : 0);
        return new PlacesSpeed(
            double.MinNumber(before, after), double.MaxNumber(before, after), SpeedBetween(first, last), tolerance);
    }

    // As in a sparse log, or between two tunnels.
    private PlacesSpeed PlacesSpeedAlone(FixStep step)
    {
        if (beforeRun is not { } before || step.Kind == StepKind.Jump || !before.CanReach(step.Fix))
        {
            return new PlacesSpeed(0, 0, 0, TravelFix.DrivingMetresPerSecond);
        }

        double speed = SpeedBetween(before, step.Fix);
        double unseenSeconds = Math.Min(step.Kind == StepKind.Seen ? before.SecondsTo(step.Fix) : 0, MostSeconds);
        double tolerance = OneSidedMetresPerSecond + (UnseenMetresPerSecondSquared * unseenSeconds);
        return new PlacesSpeed(speed, speed, speed, tolerance);
    }

    private void Hold(FixStep step, double placesSpeed, bool isTooSlow, bool isAmidRun)
    {
        if (lapse == null)
        {
            bool isGentle = placesSpeed - lastSpeed <= Neighbours * SpeedLapse.MostGainMetresPerSecondSquared;
            lapse = new SpeedLapse(step.Fix, placesSpeed, isAmidRun && isGentle);
        }
        else
        {
            lapse.Add(step.Fix, placesSpeed, isTooSlow);
        }

        tooSlow.Add((step, placesSpeed));
        if (lapse.OverrulesSpeed)
        {
            goesByPlaces = true;
            lapse = null;
            ReleaseTooSlow(double.PositiveInfinity);
        }
        else if (tooSlow.Count >= MostHeld)
        {
            lapse = null;
            ReleaseTooSlow(mostSpeed: 0);
        }
    }

    private void Pass(FixStep step, double speed)
    {
        // Within a lapse, the speed from the places is capped by the speeds just before and after the lapse:
        // by the lower if its distance could be drift, and otherwise by the higher.
        bool mayBeDrift = !(lapse?.UnclaimedMetres >= RestLimits.DriftMetres);
        ReleaseTooSlow(mayBeDrift ? Math.Min(lastSpeed, speed) : Math.Max(lastSpeed, speed));
        lapse = null;
        lastSpeed = speed;
        pass(step.WithSpeed(speed));
    }

    private void ReleaseTooSlow(double mostSpeed)
    {
        foreach ((FixStep step, double placesSpeed) in tooSlow)
        {
            lastSpeed = Math.Max(step.Fix.MetresPerSecond, Math.Min(placesSpeed, mostSpeed));
            pass(step.WithSpeed(lastSpeed));
        }

        tooSlow.Clear();
    }

    /// <summary>What the places say of a speed, in metres a second.</summary>
    private readonly record struct PlacesSpeed(double Least, double Most, double Mean, double Tolerance)
    {
        /// <summary>If the two sides differ by more than noise, the lower counts: a jump raises the other.</summary>
        public double Likely =>
            Least >= TravelFix.DrivingMetresPerSecond && Most - Least > 2 * NoiseMetresPerSecond ? Least : Mean;
    }
}
