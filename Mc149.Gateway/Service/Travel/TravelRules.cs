using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Gateway.Service.Travel;

/// <summary>Finds trips, visits and speeding in the believed fixes. It does no I/O and reads no clock.</summary>
internal sealed class TravelRules
{
    private MotionFilter motion;
    private ZoneMap? visitedMap;
    private long visitedMs;
    private TravelFix[] unjudged = [];
    private bool isSilent;

    // By the newest fix, which the filter may not have judged yet.
    private bool wasDriving;

    public TravelRules(Action<TravelEvent> report)
    {
        Trips = new TripLog(report);
        Visits = new ZoneVisits(report);
        Speeding = new SpeedingSpells(report);
        motion = NewMotion();
    }

    public bool FindsTrips { get; set; }

    public long StopMs
    {
        get => motion.Progress.StopMs;
        set => motion.Progress.StopMs = value;
    }

    public double? LimitMetresPerSecond { get; set; }

    public TripLog Trips { get; }

    public ZoneVisits Visits { get; }

    public SpeedingSpells Speeding { get; }

    /// <summary>Where it stands, or last was on the move.</summary>
    public TravelFix? Place => motion.Progress.Place;

    public bool IsAtRest => !motion.Progress.IsMoving;

    /// <summary>In a trip it counts as moving also while it waits, but not once it has long had no fix.</summary>
    public bool IsMoving => !isSilent && (!IsAtRest || Trips.Open != null);

    /// <summary>Whether it was on its way as this fix came, though a frozen place may have ended its trip.</summary>
    public bool IsUnderWayAt(TravelFix fix) => IsMoving || wasDriving || (motion.MayBeFrozen && fix.IsDriving);

    public TravelState ToState()
    {
        Dictionary<string, long?>? enteredMs = Visits.IsKnown ? new(Visits.EnteredMs) : null;
        TravelFix[] pending = [.. unjudged, .. motion.Pending];
        return new TravelState(Trips.OdometerMetres, Place, Trips.Open, enteredMs, Speeding.Open)
        {
            LastFixMs = Place == null ? null : motion.Progress.LastFixMs,
            Pending = pending.Length == 0 || IsAtRest ? null : pending,
        };
    }

    /// <summary>Goes on from an earlier run. A spell that was open ends where it was saved.</summary>
    public void Resume(TravelState state)
    {
        if (state.Place is { } place)
        {
            motion.Progress.Resume(place, state.LastFixMs ?? place.UnixMs, isUnderWay: state.Trip != null);
        }

        Trips.Resume(state.Trip, state.Place, state.OdometerMetres);
        Visits.Last = state.Place;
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
        unjudged = state.Pending ?? [];
        if (state.Spell != null && unjudged is [.., var lastSaved])
        {
            Speeding.SkipsUntilMs = lastSaved.UnixMs;
        }
    }

    public void Add(TravelFix fix)
    {
        JudgeSaved();
        isSilent = false;
        wasDriving = fix.IsDriving;
        motion.Add(fix);
    }

    /// <summary>Call it now and then while no fix comes, with the time since the last one or the start.</summary>
    public void NoteNoFix(long forMs)
    {
        JudgeSaved();
        motion.NoteNoFix(forMs);
        isSilent |= forMs >= motion.Progress.StoppingGapMs;
        if (forMs > SpeedingSpells.LongestConfirmedMs)
        {
            Speeding.End();
        }
    }

    /// <summary>Fixes pass unseen, since nothing is asked for.</summary>
    public void Forget()
    {
        Speeding.End();
        long stopMs = StopMs;
        motion = NewMotion();
        StopMs = stopMs;
        unjudged = [];
    }

    /// <summary>The gateway stops. A trip stays open, since it may go on.</summary>
    public void Pause()
    {
        motion.Flush();
        Speeding.End();
    }

    /// <summary>The capture has ended.</summary>
    public void Finish()
    {
        Pause();
        motion.Progress.Stop();
    }

    private MotionFilter NewMotion() => new(Follow, OnStop, AfterFix);

    // Not at the resumption itself, when the settings are not yet known.
    private void JudgeSaved()
    {
        TravelFix[] fixes = unjudged;
        unjudged = [];
        Array.ForEach(fixes, motion.Add);
    }

    private void Follow(Move move)
    {
        if (FindsTrips && move.Kind != MoveKind.Found)
        {
            Trips.Drive(move);
        }

        // A hop is given as it ends, and again when it has proved to be the trip's last.
        if (move.To.UnixMs == visitedMs)
        {
            return;
        }

        if (move.Kind is MoveKind.Driven or MoveKind.Bridged && move.From.UnixMs >= visitedMs)
        {
            // No way that is known may have led here, as after a ferry.
            if (Visits.Last?.MetresTo(move.From) > RestLimits.DriftMetres)
            {
                Visit(move.From);
            }

            TravelFix from = (Visits.Last ?? move.From) with { UnixMs = move.From.UnixMs };
            Array.ForEach(Visits.Map?.Between(from, move.To) ?? [], Visit);
        }

        Visit(move.To);
        visitedMs = move.To.UnixMs;
    }

    private void Visit(TravelFix fix)
    {
        visitedMap = Visits.Map;
        Visits.Add(fix);
        Speeding.Add(fix, Visits.Strictest?.LimitMetresPerSecond ?? LimitMetresPerSecond, Visits.Strictest?.Name);
    }

    private void OnStop()
    {
        Speeding.End();
        Trips.End();
    }

    private void AfterFix(TravelFix fix)
    {
        if (visitedMap != Visits.Map || !Visits.IsKnown)
        {
            visitedMap = Visits.Map;

            // It was not seen there just now, so the way from its last fix may still be unseen.
            TravelFix? lastSeen = Visits.Last;
            Visits.Add(Place!.Value with { UnixMs = fix.UnixMs });
            Visits.Last = lastSeen ?? Visits.Last;
        }

        if (IsAtRest)
        {
            Speeding.End();
        }

        if (!FindsTrips)
        {
            Trips.End();
        }
    }
}
