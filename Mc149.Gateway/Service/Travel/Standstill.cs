using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Pacing;

namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// One time at rest, and how far the vehicle has truly got from where it began. The place drifts and the speed reads
/// a walk now and then, but seldom together, so only the way that is made at a speed counts.
/// </summary>
/// <param name="origin">Where and when it began.</param>
/// <param name="isCutOff">Whether no known way leads there.</param>
internal sealed class Standstill(TravelFix origin, bool isCutOff)
{
    public const double HopMetres = 15;

    // A boat at anchor swings far but slowly. So the distance that counts as a departure is this divided by the mean
    // speed, but at least LeastDepartureMetres and at most RestLimits.DriftMetres.
    private const double DepartureSquareMetresPerSecond = 100;
    private const double LeastDepartureMetres = 30;

    private const double NoiseMetres = 3;
    private const double ComeBackMetres = 10;
    private const long LongestDipMs = 5000;
    private const long LongestDepartureMs = 300_000;

    // Given long enough, the chance meetings of drift and a false speed would add up to a hop.
    private const long LongestHoppingMs = 180_000;

    private readonly List<(TravelFix Before, FixStep Step)> departure = [];
    private Vector3d way;
    private Vector3d wayAtHop;
    private double furthestMetres;
    private double metres;
    private long? hoppingSinceMs;
    private TravelFix? firstHopStart;
    private double hoppedMetres;
    private bool hasNewHop;

    public TravelFix Origin { get; } = origin;

    public bool IsCutOff => isCutOff;

    /// <summary>The furthest that it has hopped, as in a queue, unless it has come back since.</summary>
    public TravelFix? Hop { get; private set; }

    /// <summary>When it last got further.</summary>
    public long ProgressMs { get; private set; } = origin.UnixMs;

    /// <summary>The first fix after it last had a speed.</summary>
    public TravelFix Halt { get; private set; } = origin;

    public bool MayBeDeparting => departure.Count > 0;

    /// <summary>The way that it has made since the hop that was last given.</summary>
    public double MetresSinceHop => (way - wayAtHop).Length;

    public bool HasDeparted
    {
        get
        {
            if (!MayBeDeparting || metres < LeastDepartureMetres)
            {
                return false;
            }

            double speed = departure.Average(one => one.Step.Fix.MetresPerSecond);
            return metres >= Math.Min(DepartureSquareMetresPerSecond / speed, RestLimits.DriftMetres);
        }
    }

    /// <summary>Gives the fix if a hop has ended there, further out than any before.</summary>
    public TravelFix? Add(TravelFix before, FixStep step)
    {
        TravelFix fix = step.Fix;
        bool hasHalted = before.IsMoving && !fix.IsMoving;
        if (fix.IsMoving)
        {
            AddWay(before, step);
        }
        else if (MayBeDeparting && fix.UnixMs - departure[^1].Step.Fix.UnixMs > LongestDipMs)
        {
            departure.Clear();
        }

        if (hasHalted || fix.IsMoving)
        {
            Halt = fix;
            metres = Math.Min(way.Length, Origin.MetresTo(fix));
            NoteProgress(fix, hasHalted);
        }

        if (!hasHalted || !hasNewHop)
        {
            return null;
        }

        hasNewHop = false;
        wayAtHop = way;
        hoppingSinceMs = null;
        departure.Clear();
        return fix;
    }

    /// <summary>The steps of the departure, without the swinging that may have led into it.</summary>
    public IEnumerable<(TravelFix Before, FixStep Step)> Departure()
    {
        TravelFix end = departure[^1].Step.Fix;
        var furthest = departure.Index().MaxBy(one => one.Item.Step.Fix.MetresTo(end));
        bool hasSwung = furthest.Item.Step.Fix.MetresTo(end) > departure[0].Step.Fix.MetresTo(end) + ComeBackMetres;
        bool wasSlow = !departure.Take(furthest.Index).Any(one => one.Step.Fix.IsDriving);
        return departure.Skip(hasSwung && wasSlow ? furthest.Index : 0);
    }

    /// <summary>Where and when it set out: there, unless hops have led there.</summary>
    public TravelFix StartOfWayTo(TravelFix there) =>
        firstHopStart is { } start && Math.Min(hoppedMetres, start.MetresTo(there)) >= HopMetres ? start : there;

    private void BeginHop(TravelFix start)
    {
        if (start.UnixMs - hoppingSinceMs > LongestHoppingMs && MetresSinceHop < HopMetres)
        {
            way = wayAtHop;
            hoppingSinceMs = null;
        }

        if (firstHopStart is not { } first || start.UnixMs - Math.Max(first.UnixMs, ProgressMs) > LongestHoppingMs)
        {
            firstHopStart = start;
        }

        hoppingSinceMs ??= start.UnixMs;
        hoppedMetres = way.Length;
    }

    private void AddWay(TravelFix before, FixStep step)
    {
        TravelFix fix = step.Fix;
        if (!MayBeDeparting)
        {
            BeginHop(before);
        }

        departure.Add((before, step));
        if (fix.UnixMs - departure[0].Step.Fix.UnixMs > LongestDepartureMs && departure.Count > 1)
        {
            departure.RemoveAt(0);
        }

        // A step counts only for as much as the speed allows.
        Vector3d made = step.Kind == StepKind.Jump ? default : fix.Ground - before.Ground;
        double mostMetres = 1.5 * fix.MetresPerSecond * before.SecondsTo(fix);
        way += made.Length > mostMetres ? made * (mostMetres / made.Length) : made;
    }

    // If the reported speed is stuck, the place moves much less than that speed claims.
    private bool IsSpeedBorneOut()
    {
        double claimedMetres = departure.Sum(one => one.Step.Fix.MetresPerSecond * one.Before.SecondsTo(one.Step.Fix));
        return !MayBeDeparting || departure[0].Before.MetresTo(departure[^1].Step.Fix) >= claimedMetres / 2;
    }

    private void NoteProgress(TravelFix fix, bool hasHalted)
    {
        double leastGainMetres = hasHalted && furthestMetres > 0 ? NoiseMetres : HopMetres;
        bool endsHop = hasHalted && hasNewHop && metres >= furthestMetres - NoiseMetres;
        if (endsHop || (metres >= furthestMetres + leastGainMetres && IsSpeedBorneOut()))
        {
            furthestMetres = Math.Max(furthestMetres, metres);
            Hop = fix;
            ProgressMs = fix.UnixMs;
            hasNewHop = true;
        }
        else if (metres < furthestMetres - ComeBackMetres)
        {
            Hop = null;
            hasNewHop = false;
        }
    }
}
