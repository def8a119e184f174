using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Lets through the moves of a vehicle that gets somewhere, and none of one that stands, drifts or swings.
/// It says when the vehicle has stopped, and whether the way across a gap was driven.
/// </summary>
/// <param name="pass">Takes each move. Those of a departure come late, once it is borne out.</param>
/// <param name="onStop">The journey has ended where its last move did.</param>
internal sealed class ProgressCheck(Action<Move> pass, Action onStop)
{
    /// <summary>Slower than this when its fixes end, it was parking.</summary>
    public const double SlowedMetresPerSecond = 5;

    // At a crawl it is on the move only while it gains so much within so long.
    private const double CrawlMetres = 3;
    private const long CrawlMs = 10_000;

    // So far away with no speed, for so long, it was carried there. After a gap or a jump it takes less.
    private const double CarriedMetres = 200;
    private const double FoundMetres = 80;
    private const long CarriedMs = 90_000;
    private const long SettlingMs = 600_000;

    // A long gap was driven if it got so far, and if there was no time left for a stop.
    private const double LeastTunnelMetres = 200;
    private const double JamMetresPerSecond = 4;
    private const double LongestJamSeconds = 900;

    // Most ferries average less than this, with their loading. A faster ferry takes longer than any tunnel.
    private const double RoadMetresPerSecond = 15;
    private const double LongestTunnelSeconds = 1200;

    // Added to stop-time while a departure may have begun, so that it can be confirmed.
    private const long DepartureMs = 30_000;

    private readonly List<FixStep> crawl = [];

    // Null while it moves, and before the first fix.
    private Standstill? rest;
    private TravelFix last;
    private TravelFix crawlStart;
    private Move? carried;
    private bool wasDisplaced;

    public long StopMs { get; set; }

    /// <summary>The last fix that was let through. While it stands, that is where and since when.</summary>
    public TravelFix? Place { get; private set; }

    /// <summary>From a departure until it has stopped. A shorter wait does not end this.</summary>
    public bool IsUnderWay { get; private set; }

    public bool IsMoving => Place != null && rest == null;

    public long LastFixMs => last.UnixMs;

    /// <summary>No shorter step counts as a stop, whatever the setting.</summary>
    public long StoppingGapMs => Math.Max(StopMs, FixStep.ShortMs + 1);

    private bool HasSlowed => !IsMoving || last.MetresPerSecond < SlowedMetresPerSecond;

    public void Resume(TravelFix place, long lastFixMs, bool isUnderWay)
    {
        Place = place;
        IsUnderWay = isUnderWay;
        crawlStart = place;
        last = place with { UnixMs = lastFixMs };
        rest = isUnderWay && place.IsMoving ? null : new Standstill(place, isCutOff: false);
    }

    public void Add(FixStep step)
    {
        TravelFix fix = step.Fix;
        TravelFix before = last;
        long stepMs = fix.UnixMs - before.UnixMs;
        if (Place != null && stepMs >= StoppingGapMs)
        {
            NoteLongGap();
        }

        if (Place == null)
        {
            Pass(fix, fix, MoveKind.Found);
            BeginRest(fix);
            before = fix;
        }
        else if ((step.Kind == StepKind.Gap || stepMs >= StoppingGapMs) && !WasDriven(before, step))
        {
            Stop();
            Displace(fix);
            before = fix;
        }
        else if (IsMoving && ArrivalWithinGap(before, step) is { } arrival)
        {
            Pass(Place.Value, arrival, MoveKind.Bridged);
            Stop();
            before = fix;
        }
        else if (IsMoving && HasHaltedAsStepBegan(step))
        {
            BeginRest(Place.Value);
        }
        else if (step.Kind == StepKind.Jump && rest is { MayBeDeparting: false })
        {
            Displace(fix);
            before = fix;
        }

        last = fix;
        wasDisplaced |= step.Kind != StepKind.Seen;
        if (rest == null)
        {
            AddOnTheMove(step);
        }
        else
        {
            AddAtRest(rest, before, step);
        }
    }

    /// <summary>No fix has come for <see cref="StoppingGapMs"/>. At speed, only the next can tell why.</summary>
    public void NoteLongGap()
    {
        if (HasSlowed)
        {
            Stop();
        }
    }

    public void Stop()
    {
        if (rest is { Hop: { } hop } standstill)
        {
            if (IsUnderWay && !standstill.IsCutOff)
            {
                Pass(standstill.Origin, hop, MoveKind.Driven);
            }

            BeginRest(hop);
        }
        else if (IsMoving)
        {
            BeginRest(Place!.Value);
        }

        if (IsUnderWay)
        {
            IsUnderWay = false;
            carried = null;
            onStop();
        }
    }

    private static MoveKind KindOf(TravelFix before, FixStep step) => step.Kind switch
    {
        StepKind.Jump => MoveKind.Jumped,
        StepKind.Gap when step.Fix.UnixMs - before.UnixMs > FixStep.ShortMs => MoveKind.Bridged,
        _ => MoveKind.Driven,
    };

    // It stands at the end of a long gap. If its last speed left time for a stop, it drove there first and then parked.
    private TravelFix? ArrivalWithinGap(TravelFix before, FixStep step)
    {
        TravelFix fix = step.Fix;
        if (fix.IsMoving || HasSlowed || fix.UnixMs - before.UnixMs < StoppingGapMs)
        {
            return null;
        }

        long arrivalMs = before.UnixMs + (long)(1000 * before.MetresTo(fix) / before.MetresPerSecond);
        return fix.UnixMs - arrivalMs >= StopMs ? fix with { UnixMs = arrivalMs } : null;
    }

    private bool HasHaltedAsStepBegan(FixStep step)
    {
        double metres = last.MetresTo(step.Fix);
        return !step.Fix.IsMoving && step.Kind switch
        {
            StepKind.Gap => HasSlowed || metres < RestLimits.DriftMetres,
            StepKind.Seen => step.Fix.UnixMs - last.UnixMs > FixStep.ShortMs && metres < TripLog.LeastLegMetres,
            _ => false,
        };
    }

    private bool WasDriven(TravelFix before, FixStep step)
    {
        TravelFix fix = step.Fix;

        // A restart remembers where it stands, but not how the fixes have drifted since.
        double metres = (rest?.Origin ?? before).MetresTo(fix);
        double seconds = before.SecondsTo(fix);
        if (seconds <= 0 || fix.FollowsJump || !before.CanReach(fix))
        {
            return false;
        }

        if (1000 * seconds < StoppingGapMs)
        {
            return IsUnderWay || fix.IsDriving || (before.IsMoving && rest is { MayBeDeparting: true });
        }

        return metres >= LeastTunnelMetres && LeavesNoTimeToStop(step, metres, seconds);
    }

    // If the gap began at speed, or the log is sparse anyway, the gap may include time in a traffic jam.
    // A vehicle that had slowed may have parked or boarded a ferry, so its gap counts as driven only at road speed.
    private bool LeavesNoTimeToStop(FixStep step, double metres, double seconds)
    {
        double onRoadSeconds = metres / RoadMetresPerSecond;
        if (!HasSlowed || step.Fix.FollowsFreeze || step is { Kind: StepKind.Seen, Fix.IsDriving: true })
        {
            double inJamSeconds = Math.Min(metres / JamMetresPerSecond, onRoadSeconds + LongestJamSeconds);
            return 1000 * (seconds - inJamSeconds) < StopMs;
        }

        return step.Fix.IsDriving && seconds <= Math.Min(onRoadSeconds, LongestTunnelSeconds);
    }

    // No way is known that leads to this fix. If it is near and at rest, it has only drifted.
    private void Displace(TravelFix fix)
    {
        if (fix.IsMoving || Place!.Value.MetresTo(fix) >= FoundMetres)
        {
            rest = new Standstill(fix, isCutOff: true);
        }
        else if (rest!.IsCutOff || rest.MayBeDeparting)
        {
            rest = new Standstill(Place.Value, isCutOff: false);
        }
    }

    private void AddOnTheMove(FixStep step)
    {
        TravelFix fix = step.Fix;
        TravelFix place = Place!.Value;
        crawl.Add(step);
        bool hasGained = crawlStart.MetresTo(fix) >= crawlStart.MetresTo(place) + CrawlMetres;
        bool hasJustHalted = !fix.IsMoving && (crawl.Count == 1 || fix.UnixMs - place.UnixMs <= FixStep.ShortMs);
        if (fix.IsDriving || hasGained || hasJustHalted)
        {
            crawl.ForEach(one => Pass(Place.Value, one.Fix, KindOf(Place.Value, one)));
            crawl.Clear();
        }

        if (fix.IsDriving || crawlStart.MetresTo(Place.Value) >= RestLimits.DriftMetres)
        {
            crawlStart = Place.Value;
        }

        if (!fix.IsMoving || fix.UnixMs - Place.Value.UnixMs > CrawlMs)
        {
            BeginRest(Place.Value);
        }
    }

    private void AddAtRest(Standstill standstill, TravelFix before, FixStep step)
    {
        TravelFix fix = step.Fix;
        if (standstill.Add(before, step) is { } hop)
        {
            Pass(hop, hop, MoveKind.Found);
        }

        if (standstill.HasDeparted)
        {
            Depart(standstill);
            return;
        }

        if (IsBeingCarried(standstill, before, fix))
        {
            return;
        }

        long restedMs = fix.UnixMs - standstill.ProgressMs;
        if (restedMs >= StopMs + (standstill.MayBeDeparting ? DepartureMs : 0))
        {
            Stop();
        }

        // It has hopped back, or sideways, and now stands there.
        if (rest == standstill && standstill.MetresSinceHop >= Standstill.HopMetres
            && fix.UnixMs - standstill.Halt.UnixMs >= StopMs)
        {
            Pass(standstill.Halt, standstill.Halt, MoveKind.Found);
            BeginRest(standstill.Halt);
        }
    }

    private void Depart(Standstill standstill)
    {
        TravelFix? from = null;
        foreach ((TravelFix before, FixStep step) in standstill.Departure())
        {
            from ??= IsUnderWay ? standstill.Origin with { UnixMs = before.UnixMs } : standstill.StartOfWayTo(before);
            Pass(from.Value, step.Fix, KindOf(before, step));
            from = step.Fix;
        }

        IsUnderWay = true;
        rest = null;
        carried = null;
        crawlStart = standstill.Origin;
    }

    // True while it is far from its place without having driven there.
    private bool IsBeingCarried(Standstill standstill, TravelFix before, TravelFix fix)
    {
        double metres = Place!.Value.MetresTo(fix);
        wasDisplaced &= metres >= FoundMetres || fix.UnixMs - standstill.Origin.UnixMs < SettlingMs;
        if (metres < (wasDisplaced ? FoundMetres : CarriedMetres))
        {
            carried = null;
            return false;
        }

        MoveKind kind = IsUnderWay && !standstill.IsCutOff ? MoveKind.Bridged : MoveKind.Found;
        carried ??= new Move(standstill.Origin with { UnixMs = before.UnixMs }, fix, kind);
        if (fix.UnixMs - carried.Value.To.UnixMs >= CarriedMs && !fix.IsDriving)
        {
            (TravelFix from, TravelFix to, MoveKind how) = carried.Value;
            TravelFix settled = how == MoveKind.Found ? fix with { UnixMs = to.UnixMs } : to;
            Pass(from, settled, how);
            BeginRest(settled);

            // It may be settling still.
            wasDisplaced = true;
        }

        return true;
    }

    private void BeginRest(TravelFix place)
    {
        rest = new Standstill(place, isCutOff: false);
        crawl.Clear();
        carried = null;
        wasDisplaced = false;
    }

    private void Pass(TravelFix from, TravelFix to, MoveKind kind)
    {
        Place = to;
        pass(new Move(from, to, kind));
    }
}
