namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Lets through the fixes of a vehicle that truly moves, and none of the drift of one that stands. A departure is
/// held back until it has been borne out, and then given from its first fix.
/// </summary>
internal sealed class MotionFilter
{
    private const double MovingMetresPerSecond = 0.7;

    // At rest the place wanders by up to 60 m, and the speed reads 2 m/s for a moment. Only both together are a move.
    private const double DepartedMetres = 30;
    private const double BeyondDriftMetres = 80;
    private const double DrivenMetres = 20;
    private const long LongestDipMs = 5000;
    private const long LongestDepartureMs = 120_000;

    // So far away with no speed, it was carried there.
    private const double CarriedMetres = 200;
    private const long CarriedMs = 10_000;

    private readonly List<TravelFix> departure = [];
    private double drivenMetres;
    private long fastMs;
    private long? farMs;

    /// <summary>The last fix that was let through. While it stands, that is where and since when.</summary>
    public TravelFix? Place { get; set; }

    public bool IsMoving { get; private set; }

    public bool MayBeDeparting => departure.Count > 0;

    /// <summary>Fixes have been missing for long, so what it does must be found anew.</summary>
    public void Interrupt()
    {
        departure.Clear();
        (IsMoving, farMs) = (false, null);
    }

    /// <summary>Gives the fixes to follow, and whether they were driven to rather than found or carried to.</summary>
    public (TravelFix[] Fixes, bool IsDriven) Add(TravelFix fix)
    {
        bool isFast = fix.MetresPerSecond >= MovingMetresPerSecond;
        if (IsMoving || Place is not { } place)
        {
            bool isDriven = IsMoving;
            (Place, IsMoving) = (fix, IsMoving && isFast);
            Hold(fix, isFast && !IsMoving);
            return ([fix], isDriven);
        }

        Hold(fix, isFast);
        double awayMetres = place.MetresTo(fix);
        if (isFast && drivenMetres >= DrivenMetres
            && (departure[0].MetresTo(fix) >= DepartedMetres || awayMetres >= BeyondDriftMetres))
        {
            TravelFix[] fixes = [.. departure];
            departure.Clear();
            (Place, IsMoving, drivenMetres, farMs) = (fix, true, 0, null);
            return (fixes, true);
        }

        farMs = awayMetres >= CarriedMetres && !MayBeDeparting ? farMs ?? fix.UnixMs : null;
        if (fix.UnixMs - farMs >= CarriedMs)
        {
            (Place, farMs) = (fix, null);
            return ([fix], false);
        }

        return ([], false);
    }

    private void Hold(TravelFix fix, bool isFast)
    {
        if (MayBeDeparting
            && (fix.UnixMs - fastMs > LongestDipMs || fix.UnixMs - departure[0].UnixMs > LongestDepartureMs))
        {
            departure.Clear();
        }

        // Hops in a queue add up. Those of a long rest do not.
        if (fix.UnixMs - fastMs > LongestDepartureMs)
        {
            drivenMetres = 0;
        }

        if (isFast)
        {
            drivenMetres += MayBeDeparting ? fix.MetresPerSecond * (fix.UnixMs - departure[^1].UnixMs) / 1000 : 0;
            departure.Add(fix);
            fastMs = fix.UnixMs;
        }
    }
}
