namespace Mc149.Gateway.Service.Travel;

/// <summary>Finds trips, visits and speeding in the believed fixes. It does no I/O and reads no clock.</summary>
internal sealed class TravelRules(Action<TravelEvent> report)
{
    // Longer than the step of a sparse log.
    private const long GapMs = 35_000;

    // Further than a vehicle gets before its first fix. The way there is then no part of any trip.
    private const double UnseenStartMetres = 2000;

    // A gap in which it got so far, and so fast, was a tunnel. Any other was a stop, as in a garage.
    private const double LeastTunnelMetres = 200;
    private const double LeastTunnelMetresPerSecond = 0.3;

    // The way that was driven before the first fix after a start is taken to have gone so fast.
    private const double UsualMetresPerSecond = 10;

    private TravelFix? last;
    private ZoneMap? visitedMap;

    // The end of the last gap in which it moved.
    private long restlessMs;

    public bool FindsTrips { get; set; }

    public long StopMs { get; set; }

    public double? LimitMetresPerSecond { get; set; }

    public MotionFilter Motion { get; } = new();

    public TripLog Trips { get; } = new(report);

    public ZoneVisits Visits { get; } = new(report);

    public SpeedingSpells Speeding { get; } = new(report);

    /// <summary>In a trip it counts as moving also while it waits.</summary>
    public bool IsMoving => Motion.IsMoving || Trips.Open != null;

    public TravelState ToState()
    {
        Dictionary<string, long?>? enteredMs = Visits.IsKnown ? new(Visits.EnteredMs) : null;
        return new TravelState(Trips.OdometerMetres, Motion.Place, Trips.Open, enteredMs, Speeding.Open);
    }

    /// <summary>Goes on from an earlier run. A spell that was open ends where it was saved.</summary>
    public void Resume(TravelState state)
    {
        Motion.Place = state.Place;
        Trips.Open = state.Trip;
        Trips.OdometerMetres = state.OdometerMetres;
        if (state.EnteredMs == null)
        {
            Visits.Forget();
        }

        foreach ((string name, long? enteredMs) in state.EnteredMs ?? [])
        {
            Visits.EnteredMs[name] = enteredMs;
        }

        Speeding.Open = state.Spell;
        Speeding.End();
    }

    public void Add(TravelFix fix)
    {
        if (last == null || Math.Abs(fix.UnixMs - last.Value.UnixMs) > GapMs)
        {
            BridgeGap(fix);
        }

        last = fix;
        TravelFix from = Motion.Place ?? fix;
        (TravelFix[] moves, bool isDriven) = Motion.Add(fix);
        foreach (TravelFix move in moves)
        {
            if (FindsTrips && (isDriven || Trips.Open != null))
            {
                Trips.Drive(from, move);
            }

            Visits.Add(move);
        }

        TravelFix place = Motion.Place!.Value;
        if (visitedMap != Visits.Map || !Visits.IsKnown)
        {
            visitedMap = Visits.Map;
            Visits.Add(place with { UnixMs = fix.UnixMs });
        }

        bool hasStopped =
            !Motion.IsMoving && !Motion.MayBeDeparting && fix.UnixMs - Math.Max(place.UnixMs, restlessMs) >= StopMs;
        if (hasStopped || !FindsTrips)
        {
            Trips.End(place);
        }

        Speeding.Add(fix, Visits.Strictest?.LimitMetresPerSecond ?? LimitMetresPerSecond, Visits.Strictest?.Name);
    }

    /// <summary>Fixes pass unseen, since nothing is asked for.</summary>
    public void Forget()
    {
        Speeding.End();
        Motion.Place = null;
        last = null;
    }

    /// <summary>The gateway stops. A trip stays open, since it may go on.</summary>
    public void Pause() => Speeding.End();

    /// <summary>The capture has ended.</summary>
    public void Finish()
    {
        Pause();
        if (Motion.Place is { } place)
        {
            Trips.End(place);
        }
    }

    private void BridgeGap(TravelFix fix)
    {
        if (Motion.Place is not { } place)
        {
            Motion.Interrupt();
            return;
        }

        double metres = place.MetresTo(fix);
        double seconds = (fix.UnixMs - place.UnixMs) / 1000.0;
        bool wasSwitchedOff = last == null;
        bool hasDriven = wasSwitchedOff
            ? 1000 * (seconds - (metres / UsualMetresPerSecond)) < StopMs
            : metres >= Math.Max(LeastTunnelMetres, seconds * LeastTunnelMetresPerSecond);
        if (seconds < 0 || (!hasDriven && 1000 * seconds >= StopMs))
        {
            Trips.End(place);
        }

        if (!hasDriven || seconds < 0)
        {
            Motion.Interrupt();
            Motion.Place = Trips.Open == null && metres > UnseenStartMetres ? null : place;
        }
        else if (metres >= LeastTunnelMetres)
        {
            restlessMs = fix.UnixMs;
        }
    }
}
