using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Lets through the fixes of a vehicle that truly moves, and none of the drift of one that stands. A departure is
/// held back until it has been borne out, and then given from its first fix.
/// </summary>
internal sealed class MotionFilter
{
    private const double MovingMetresPerSecond = 0.5;

    // At rest the place wanders by up to 60 m, and the speed reads 2 m/s for a moment. But the two do not go together,
    // so only the way that is made at a speed counts. Hops in a queue add up for a while.
    private const double DepartedMetres = 30;
    private const double HopMetres = 15;
    private const long LongestDipMs = 5000;
    private const long HopsAddUpMs = 180_000;

    // So far away with no speed, it was carried there. After a gap it takes only more than the drift.
    private const double CarriedMetres = 200;
    private const double CarriedInGapMetres = 80;
    private const long CarriedMs = 10_000;

    private readonly List<TravelFix> departure = [];
    private TravelFix? last;
    private Vector3d way;
    private long wayBeganMs;
    private long? farMs;
    private bool followsGap;

    /// <summary>The last fix that was let through. While it stands, that is where and since when.</summary>
    public TravelFix? Place { get; set; }

    public bool IsMoving { get; private set; }

    public bool MayBeDeparting => departure.Count > 0;

    /// <summary>Fixes have been missing for long, so what it does must be found anew.</summary>
    public void Interrupt()
    {
        MoveTo(Place, isMoving: false);
        (last, followsGap) = (null, true);
    }

    /// <summary>
    /// Gives the fixes to follow, and whether they are a drive rather than a hop, or a place where it was found.
    /// </summary>
    public (TravelFix[] Fixes, bool IsDriven) Add(TravelFix fix)
    {
        bool isFast = fix.MetresPerSecond >= MovingMetresPerSecond;
        (TravelFix before, last, bool wasMoving) = (last ?? fix, fix, IsMoving);
        if (IsMoving || Place is not { } place)
        {
            MoveTo(fix, IsMoving && isFast);
            Hold(fix, fix, isFast && !IsMoving);
            return ([fix], wasMoving);
        }

        Hold(before, fix, isFast);
        if (way.Length >= (isFast ? DepartedMetres : HopMetres))
        {
            TravelFix[] fixes = isFast ? [.. departure] : [.. departure, fix];
            MoveTo(fix, isFast);
            return (fixes, isFast);
        }

        bool isFar = place.MetresTo(fix) >= (followsGap ? CarriedInGapMetres : CarriedMetres);
        (farMs, followsGap) = (isFar && !MayBeDeparting ? farMs ?? fix.UnixMs : null, followsGap && isFar);
        if (fix.UnixMs - farMs >= CarriedMs)
        {
            MoveTo(fix, isMoving: false);
            return ([fix], false);
        }

        return ([], false);
    }

    private void MoveTo(TravelFix? place, bool isMoving)
    {
        departure.Clear();
        (Place, IsMoving, way, farMs, followsGap) = (place, isMoving, default, null, false);
    }

    private void Hold(TravelFix before, TravelFix fix, bool isFast)
    {
        bool hasDipped = !isFast && MayBeDeparting && fix.UnixMs - departure[^1].UnixMs > LongestDipMs;
        if (hasDipped || (MayBeDeparting && fix.UnixMs - departure[0].UnixMs > HopsAddUpMs))
        {
            departure.Clear();
        }

        if (way == default || (!MayBeDeparting && fix.UnixMs - wayBeganMs > HopsAddUpMs))
        {
            (way, wayBeganMs) = (default, fix.UnixMs);
        }

        if (isFast)
        {
            // A jump of the place counts only for as much as the speed allows.
            Vector3d step = fix.Ground - before.Ground;
            double mostMetres = 1.5 * fix.MetresPerSecond * (fix.UnixMs - before.UnixMs) / 1000;
            way += step.Length > mostMetres ? step * (mostMetres / step.Length) : step;
            departure.Add(fix);
        }
    }
}
