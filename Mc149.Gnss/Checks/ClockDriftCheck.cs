using Mc149.Gnss.Observations;

namespace Mc149.Gnss.Checks;

/// <summary>
/// The receiver's clock, from the ranges, against its drift. A spoofer that takes over makes it step, and one that
/// drags the code alone moves it without the Doppler shifts from which the receiver reports its drift.
/// </summary>
internal sealed class ClockDriftCheck
{
    // Receivers step their clocks by whole milliseconds.
    private const double MillisecondMetres = Satellites.LightMetresPerSecond / 1000;
    private const double LimitMetres = 75;

    // Over longer steps the crystal itself wanders too much.
    private const long LongestStepMs = 5000;
    private const long SettleMs = 5000;

    // Small errors of the drift must not add up, so the sum forgets.
    private const double ForgetMs = 120_000;

    // The reported drift counts only once it has been seen to be right: a receiver may steer its clock.
    private const long TrialMs = 30_000;
    private const double TrialMetresPerSecond = 0.3;

    // A step that stays is believed in the end.
    private const long LongestDoubtMs = 600_000;

    private (double ClockMetres, double Drift, long Ms) last;
    private double recentMetresPerSecond;
    private long runMs;
    private (double Metres, long Ms) trial;
    private double sumMetres;
    private long offForMs;

    public bool IsRaised => offForMs >= 2000;

    /// <param name="clockMetres">Null if the ranges do not fit the place.</param>
    /// <param name="drift">As reported, in metres a second.</param>
    /// <param name="nowMs">The time.</param>
    public void Judge(double? clockMetres, double drift, long nowMs)
    {
        if (clockMetres is not { } clock)
        {
            return;
        }

        long stepMs = nowMs - last.Ms;
        if (stepMs is > 0 and <= LongestStepMs)
        {
            Compare(clock - last.ClockMetres, (drift + last.Drift) / 2, stepMs);
        }
        else
        {
            runMs = 0;
            if (!IsRaised)
            {
                sumMetres = 0;
            }
        }

        bool isOff = Math.Abs(sumMetres) > (IsRaised ? LimitMetres / 2 : LimitMetres);
        offForMs = isOff ? offForMs + Math.Abs(stepMs) : 0;
        if (!isOff)
        {
            sumMetres *= 1 - (Math.Clamp(stepMs, 0, LongestStepMs) / ForgetMs);
        }

        if (offForMs > LongestDoubtMs)
        {
            Clear();
        }

        last = (clock, drift, nowMs);
    }

    public void Clear()
    {
        sumMetres = 0;
        offForMs = 0;
    }

    private void Compare(double changeMetres, double drift, long stepMs)
    {
        double seconds = stepMs / 1000.0;
        double sudden = Math.IEEERemainder(changeMetres - (recentMetresPerSecond * seconds), MillisecondMetres);
        double unreported = Math.IEEERemainder(changeMetres - (drift * seconds), MillisecondMetres);
        if (runMs >= SettleMs && Math.Abs(sudden) > LimitMetres)
        {
            sumMetres += sudden;
            return;
        }

        recentMetresPerSecond += sudden / seconds * (runMs == 0 ? 1 : 0.3);
        runMs += stepMs;
        if (trial.Ms >= TrialMs)
        {
            sumMetres += unreported;
        }
        else
        {
            trial = (trial.Metres + unreported, trial.Ms + stepMs);
            if (trial.Ms >= TrialMs && Math.Abs(trial.Metres) > TrialMetresPerSecond * trial.Ms / 1000)
            {
                trial = (0, 0);
            }
        }
    }
}
