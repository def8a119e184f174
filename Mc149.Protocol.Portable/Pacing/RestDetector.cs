using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Pacing;

/// <summary>
/// Whether a vehicle stands. Under a poor sky the place wanders by tens of metres, and the speed reads a walking pace
/// for a while. So it has moved only once the places have borne its speeds out.
/// </summary>
internal sealed class RestDetector
{
    // At a driving speed, a shorter way is proof.
    private const double SlowProofMetres = 20;
    private const double FastProofMetres = 6;

    // A bend makes the straight line shorter than the way.
    private const double LeastShareOfClaim = 0.7;

    // The hops of a queue add up over such stops.
    private const long LongestStopMs = 120_000;

    // Longer than most waits in traffic, since each change costs a position.
    private const long RestMs = 60_000;

    // So far within a minute is a move whatever the speed says. Less is enough if the receiver gives no speed.
    private const double CarriedMetres = RestLimits.DriftMetres;
    private const double CarriedWithoutSpeedMetres = 30;

    private readonly EcefPoint claimStart = new();
    private readonly EcefPoint lastPlace = new();
    private readonly EcefPoint minuteStart = new();
    private double claimedMetres;
    private long claimedMs;
    private long minuteStartMs;
    private long lastMs = Scaled.Unknown;
    private long movedMs;
    private bool wasFast;

    public bool IsResting { get; private set; }

    /// <summary>Whether the last fix had a speed, and that was below a walk.</summary>
    public bool IsHalted { get; private set; }

    public static bool IsHalt(long mmPerSecond) => mmPerSecond is >= 0 and < RestLimits.HaltMmPerSecond;

    /// <summary>The next fix is taken as the first.</summary>
    public void Forget() => lastMs = Scaled.Unknown;

    public void Add(EcefPoint place, long mmPerSecond, long nowMs)
    {
        bool isFast = mmPerSecond >= RestLimits.DrivingMmPerSecond;
        bool hasSpeed = mmPerSecond >= 0;
        IsHalted = IsHalt(mmPerSecond);
        if (lastMs == Scaled.Unknown)
        {
            lastMs = nowMs;
            lastPlace.Set(place);
            movedMs = isFast || !hasSpeed ? nowMs : nowMs - RestMs;
            BeginClaim(place);
            BeginMinute(place, nowMs);
        }

        bool isBorneOut = FollowClaim(place, mmPerSecond, isFast && wasFast, nowMs);
        bool isCarried = !place.IsWithin(hasSpeed ? CarriedMetres : CarriedWithoutSpeedMetres, minuteStart);
        if (isBorneOut || isCarried)
        {
            movedMs = nowMs;
        }

        if (isCarried || nowMs - minuteStartMs >= RestMs)
        {
            BeginMinute(place, nowMs);
        }

        lastMs = nowMs;
        lastPlace.Set(place);
        wasFast = isFast;
        IsResting = nowMs - movedMs >= RestMs;
    }

    // Adds up the way that the speeds claim. True if it is long enough to judge, and the place has made most of it.
    private bool FollowClaim(EcefPoint place, long mmPerSecond, bool staysFast, long nowMs)
    {
        if (mmPerSecond < RestLimits.HaltMmPerSecond)
        {
            // What the place drifts at a stand is no part of the way.
            claimStart.Set(
                claimStart.X + place.X - lastPlace.X,
                claimStart.Y + place.Y - lastPlace.Y,
                claimStart.Z + place.Z - lastPlace.Z);
            if (nowMs - claimedMs > LongestStopMs)
            {
                BeginClaim(place);
            }

            return false;
        }

        claimedMs = nowMs;
        claimedMetres += mmPerSecond * (nowMs - lastMs) / 1e6;
        if (claimedMetres < (staysFast ? FastProofMetres : SlowProofMetres))
        {
            return false;
        }

        bool isBorneOut = !place.IsWithin(LeastShareOfClaim * claimedMetres, claimStart);
        BeginClaim(place);
        return isBorneOut;
    }

    private void BeginClaim(EcefPoint place)
    {
        claimStart.Set(place);
        claimedMetres = 0;
    }

    private void BeginMinute(EcefPoint place, long nowMs)
    {
        minuteStart.Set(place);
        minuteStartMs = nowMs;
    }
}
