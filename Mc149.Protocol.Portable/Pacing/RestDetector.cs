using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Pacing;

/// <summary>
/// Whether a vehicle stands. Under a poor sky the place wanders by tens of metres, and the speed reads a walking pace
/// for a while. So it has moved only once its places confirm the distance that its speeds claim.
/// </summary>
internal sealed class RestDetector
{
    // The claimed distance at which the places are checked. At a driving speed a shorter one is enough.
    private const double SlowProofMetres = 20;
    private const double FastProofMetres = 6;

    // A bend makes the straight line shorter than the way.
    private const double LeastShareOfClaim = 0.7;

    // In a traffic queue, short moves add up across stops of up to this length.
    private const long LongestStopMs = 120_000;

    // Longer than most waits in traffic, since each change costs a position.
    private const long RestMs = 60_000;

    // This distance in a minute is a move at any speed. Less is enough if the receiver gives no speed.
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

        bool isConfirmed = FollowClaim(place, mmPerSecond, isFast && wasFast, nowMs);
        bool isCarried = !place.IsWithin(hasSpeed ? CarriedMetres : CarriedWithoutSpeedMetres, minuteStart);
        if (isConfirmed || isCarried)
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

    // Adds up the distance that the speeds claim. True once it is long enough, if the place has covered most of it.
    private bool FollowClaim(EcefPoint place, long mmPerSecond, bool staysFast, long nowMs)
    {
        if (mmPerSecond < RestLimits.HaltMmPerSecond)
        {
            // Drift during a halt must not count as distance, so the start moves with it.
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

        bool isConfirmed = !place.IsWithin(LeastShareOfClaim * claimedMetres, claimStart);
        BeginClaim(place);
        return isConfirmed;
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
