namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// A receiver that has lost the sky may repeat its last place, and a relay may renew the place less often than the
/// time. Such repeats on the move wait here. If the place then catches up, they were no fixes and are left out;
/// otherwise the vehicle has truly halted.
/// </summary>
internal sealed class FreezeCheck(Action<TravelFix> pass)
{
    // A vehicle that loses more speed than this in each second rolls on as it brakes, so its next place is no repeat.
    private const double BrakingMetresPerSecondSquared = 4;
    private const double StepsInCatchUp = 1.5;
    private const long LongestWithSpeedMs = 600_000;

    // If the places showed this speed and the receiver goes on claiming it, the place has more likely frozen.
    private const double LeastFrozenMetresPerSecond = 6;

    // A held place may still wobble, though by far less than the way that its speed claims.
    private const double WobbleShareOfWay = 0.15;
    private const double MostWobbleMetres = 1.5;

    // How long repeats are held if the vehicle was slow enough to have truly halted.
    private const long LongestLagMs = 15_000;

    private const double ShortestFerrySeconds = 300;

    private readonly List<TravelFix> repeats = [];
    private TravelFix last;

    // When the last place first came, and the speed that led there from the place before.
    private long placeSinceMs;
    private double placesMetresPerSecond;

    // When the places last showed a driving speed. The last steps before a freeze may be too short to show it.
    private long drivingMs;

    // The first repeat of a halt that was too sudden, and has been passed on all the same.
    private TravelFix? suddenHalt;
    private bool isTooFastToHalt;
    private bool hasHalted;

    /// <summary>For how long a repeat waits if the receiver's speed says too that it stands.</summary>
    public long LongestHaltMs { get; set; }

    /// <summary>Whether the place stopped dead at speed, and has not changed since.</summary>
    public bool MayBeFrozen => suddenHalt != null || repeats.Count > 0;

    public void Add(TravelFix fix)
    {
        if (!IsRepeat(fix))
        {
            AddNewPlace(fix);
        }
        else if (!hasHalted && (isTooFastToHalt || IsMoving(fix) || repeats.Count > 0))
        {
            Hold(fix);
        }
        else
        {
            last = fix;
            pass(fix);
        }
    }

    /// <summary>No fix will follow closely. A few repeats before that are how a receiver enters a tunnel.</summary>
    public void Flush()
    {
        if (repeats is [.., { IsDriving: false } newest] && newest.UnixMs - last.UnixMs > FixStep.ShortMs)
        {
            PassRepeats();
        }

        repeats.Clear();
    }

    private bool IsRepeat(TravelFix fix)
    {
        TravelFix before = repeats is [.., var newest] ? newest : last;
        double claimedMetres = fix.IsDriving ? fix.MetresPerSecond * before.SecondsTo(fix) : 0;
        return before.MetresTo(fix) <= Math.Clamp(WobbleShareOfWay * claimedMetres, 0, MostWobbleMetres);
    }

    private bool IsMoving(TravelFix fix) =>
        double.IsNaN(fix.MetresPerSecond) ? placesMetresPerSecond >= TravelFix.HaltMetresPerSecond : fix.IsMoving;

    private void AddNewPlace(TravelFix fix)
    {
        if (repeats is [.., var newest] && !HasCaughtUp(newest, fix))
        {
            PassRepeats();
        }

        if (suddenHalt is { } halt && fix.IsDriving && WasFrozen(halt, fix))
        {
            // Passing the first repeat again sets the time back, so the later checks see the freeze as a gap.
            last = halt;
            pass(halt);
            fix = fix with { FollowsFreeze = true };
        }

        repeats.Clear();
        double metres = last.MetresTo(fix);
        double seconds = last.SecondsTo(fix);
        double claimed = Math.Max(last.MetresPerSecond, fix.MetresPerSecond);
        isTooFastToHalt = Math.Min(metres / seconds, claimed) > BrakingMetresPerSecondSquared * Math.Max(1, seconds);
        if (metres / seconds >= LeastFrozenMetresPerSecond)
        {
            drivingMs = fix.UnixMs;
        }

        placesMetresPerSecond = 1000 * metres / (fix.UnixMs - placeSinceMs);
        placeSinceMs = fix.UnixMs;
        suddenHalt = null;
        hasHalted = false;
        last = fix;
        pass(fix);
    }

    // Whether it has got further than it could have since the newest repeat. A short step may only be a coarse digit.
    private bool HasCaughtUp(TravelFix newest, TravelFix fix)
    {
        double speed = fix.IsMoving ? fix.MetresPerSecond : placesMetresPerSecond;
        return last.MetresTo(fix) > Math.Max(JumpCheck.NoiseMetres, StepsInCatchUp * speed * newest.SecondsTo(fix));
    }

    // A receiver may also hold its place only for a moment, and then admit that it has no fix.
    private bool WasFrozen(TravelFix halt, TravelFix fix)
    {
        double seconds = halt.SecondsTo(fix);
        bool hasKeptPace = halt.MetresTo(fix) >= placesMetresPerSecond * seconds / 2;
        bool isTunnel = hasKeptPace && last.UnixMs - halt.UnixMs <= LongestLagMs && seconds < ShortestFerrySeconds;
        return HasCaughtUp(last, fix) || isTunnel;
    }

    private void Hold(TravelFix fix)
    {
        repeats.Add(fix);
        long longestMs = LongestLagMs;
        bool wasDriving = last.UnixMs - drivingMs <= LongestLagMs;
        if (wasDriving && fix.MetresPerSecond >= LeastFrozenMetresPerSecond)
        {
            longestMs = LongestWithSpeedMs;
        }
        else if (isTooFastToHalt)
        {
            longestMs = fix.IsDriving ? LongestWithSpeedMs : LongestHaltMs;
        }

        if (Math.Abs(fix.UnixMs - last.UnixMs) >= longestMs)
        {
            PassRepeats();
        }
    }

    private void PassRepeats()
    {
        if (isTooFastToHalt)
        {
            suddenHalt = repeats[0];
        }

        foreach (TravelFix repeat in repeats)
        {
            last = repeat;
            pass(repeat);
        }

        repeats.Clear();
        isTooFastToHalt = false;
        hasHalted = true;
    }
}
