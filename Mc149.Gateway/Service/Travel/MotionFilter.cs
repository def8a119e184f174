namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Turns the believed fixes into a motion that a vehicle could have made: first the places, then the speeds, then
/// whether it gets anywhere. Each check may hold fixes back until later ones have borne them out.
/// </summary>
internal sealed class MotionFilter
{
    // The last seconds before a power cut tell whether it was parking.
    private const int MostPending = 10;

    private readonly FreezeCheck freezes;
    private readonly JumpCheck jumps;
    private readonly SpeedCheck speeds;
    private readonly Queue<TravelFix> recent = new();
    private long lastSecond;

    /// <param name="pass">See <see cref="ProgressCheck"/>.</param>
    /// <param name="onStop">The same.</param>
    /// <param name="afterFix">Follows each fix that has been judged, whether it moved or not.</param>
    public MotionFilter(Action<Move> pass, Action onStop, Action<TravelFix> afterFix)
    {
        Progress = new ProgressCheck(pass, onStop);
        speeds = new SpeedCheck(step =>
        {
            Progress.Add(step);
            afterFix(step.Fix);
        });
        jumps = new JumpCheck(speeds.Add);
        freezes = new FreezeCheck(jumps.Add);
    }

    public ProgressCheck Progress { get; }

    public bool MayBeFrozen => freezes.MayBeFrozen;

    /// <summary>The last fixes that are not judged yet, for the next run. None if a jump is in doubt.</summary>
    public TravelFix[] Pending => jumps.IsInDoubt ? [] : [.. recent.Where(fix => fix.UnixMs > Progress.LastFixMs)];

    public void Add(TravelFix fix)
    {
        if (fix.UnixMs / 1000 != lastSecond)
        {
            lastSecond = fix.UnixMs / 1000;
            recent.Enqueue(fix);
        }

        if (recent.Count > MostPending)
        {
            recent.Dequeue();
        }

        freezes.LongestHaltMs = Progress.StopMs;
        freezes.Add(fix);
    }

    /// <summary>Does now what the next fix would do anyway, however late it came.</summary>
    public void NoteNoFix(long forMs)
    {
        if (forMs > (jumps.IsInDoubt ? JumpCheck.LongestStepMs : FixStep.ShortMs))
        {
            Flush();
        }

        if (forMs >= Progress.StoppingGapMs && !jumps.IsInDoubt)
        {
            Progress.NoteLongGap();
        }
    }

    public void Flush()
    {
        freezes.Flush();
        jumps.Flush();
        speeds.Flush();
        recent.Clear();
    }
}
