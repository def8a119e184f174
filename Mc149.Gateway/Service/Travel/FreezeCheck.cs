namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// A receiver that has lost the sky may repeat its last place. Such repeats at speed wait here. If the place then
/// catches up, they were no fixes and are left out; otherwise the vehicle has truly halted.
/// </summary>
internal sealed class FreezeCheck(Action<TravelFix> pass)
{
    // Hardly any vehicle sheds so much speed in each second of a step, and then stands to the centimetre.
    private const double BrakingMetresPerSecondSquared = 8;
    private const double StepsInCatchUp = 1.5;
    private const long LongestWithSpeedMs = 600_000;

    private readonly List<TravelFix> repeats = [];
    private TravelFix last;
    private double lastStepMetres;
    private bool isTooFastToHalt;

    /// <summary>For how long a repeat waits if the receiver's speed says too that it stands.</summary>
    public long LongestHaltMs { get; set; }

    public void Add(TravelFix fix)
    {
        if (isTooFastToHalt && fix.Ground == last.Ground)
        {
            Hold(fix);
            return;
        }

        if (last.MetresTo(fix) <= StepsInCatchUp * lastStepMetres)
        {
            PassRepeats();
        }

        repeats.Clear();
        double seconds = last.SecondsTo(fix);
        lastStepMetres = last.MetresTo(fix);
        double speed = Math.Min(lastStepMetres / seconds, Math.Max(last.MetresPerSecond, fix.MetresPerSecond));
        isTooFastToHalt = speed > BrakingMetresPerSecondSquared * Math.Max(1, seconds);
        last = fix;
        pass(fix);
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

    private void Hold(TravelFix fix)
    {
        repeats.Add(fix);
        if (Math.Abs(fix.UnixMs - last.UnixMs) >= (fix.IsDriving ? LongestWithSpeedMs : LongestHaltMs))
        {
            PassRepeats();
        }
    }

    private void PassRepeats()
    {
        foreach (TravelFix repeat in repeats)
        {
            last = repeat;
            pass(repeat);
        }

        repeats.Clear();
        isTooFastToHalt = false;
    }
}
