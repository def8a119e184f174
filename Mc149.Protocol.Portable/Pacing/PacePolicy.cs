using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Pacing;

/// <summary>
/// What is worth sending just now: the settings in force, unless the live command has lifted them for a while.
/// </summary>
internal sealed class PacePolicy(SettingValues settings)
{
    private const int MeteredToleranceMm = 10_000;
    private const int RestingToleranceMm = 50_000;
    private const int HealthPeriodMs = 10_000;
    private const int MeteredHealthPeriodMs = 900_000;

    // How often one alarm or loss of fix may be reported, after the first few in a row.
    private const long FlapPeriodMs = 60_000;
    private const long MeteredFlapPeriodMs = 3_600_000;

    // Each track point earns more reports of lost fixes: a moving gateway passes through more tunnels.
    private const long FlapCreditPerPointMs = 120_000;

    private long nowMs;
    private long liveUntilMs;
    private long rawUntilMs;
    private long flapCreditMs;

    /// <summary>Whether the link is a metered one, also while live lifts its limits.</summary>
    public bool IsMetered => settings.IsOn(CoreSettings.Metered);

    public bool IsLive => nowMs < liveUntilMs;

    /// <summary>Whether only what a metered link allows is sent.</summary>
    public bool SendsMinimum => settings.IsOn(CoreSettings.Metered) && !IsLive;

    /// <summary>Whether any position may be left out.</summary>
    public bool Thins => (IsMetered || GivenToleranceMm > 0 || GivenIntervalMs > 0) && !IsLive;

    public bool StreamsRaw => nowMs < rawUntilMs;

    public long LiveLeftMs => IsLive ? liveUntilMs - nowMs : 0;

    /// <summary>0 under a tolerance, which takes its place.</summary>
    public int IntervalMs => ToleranceMm > 0 ? 0 : GivenIntervalMs;

    /// <summary>0 if the track is not thinned.</summary>
    public int ToleranceMm =>
        GivenToleranceMm > 0 ? (int)GivenToleranceMm : UsesMeteredTolerance ? MeteredToleranceMm : 0;

    /// <summary>The metered tolerance widens while the vehicle stands. One that the user has given does not.</summary>
    public int ToleranceMmAtRest => GivenToleranceMm <= 0 && UsesMeteredTolerance ? RestingToleranceMm : ToleranceMm;

    public int HealthMs => SendsMinimum ? MeteredHealthPeriodMs : HealthPeriodMs;

    public long FlapMs => SendsMinimum ? MeteredFlapPeriodMs : FlapPeriodMs;

    /// <summary>The clock for every <see cref="TokenBucket"/>.</summary>
    public long FlapClockMs => nowMs + flapCreditMs;

    private int GivenIntervalMs => (int)settings[CoreSettings.Interval];

    private long GivenToleranceMm => settings[CoreSettings.Tolerance];

    // A metered link never gets every epoch. It goes by an interval only if the tolerance was switched off for that.
    private bool UsesMeteredTolerance => IsMetered && (GivenToleranceMm != 0 || GivenIntervalMs == 0);

    /// <param name="elapsedMs">Since the start.</param>
    public void Advance(long elapsedMs) => nowMs = elapsedMs;

    /// <summary>
    /// Starts the times of live and raw that a command has asked for, and tells it what overrides its pace.
    /// </summary>
    public void Follow(Command command)
    {
        if (command.Applied.Has(CoreSettings.Live))
        {
            liveUntilMs = nowMs + (1000 * command.Applied[CoreSettings.Live]);
        }

        if (command.Applied.Has(CoreSettings.Raw))
        {
            rawUntilMs = nowMs + (1000 * command.Applied[CoreSettings.Raw]);
        }

        SettingValues applied = command.Applied;
        bool setsPace = applied.Has(CoreSettings.Interval) || applied.Has(CoreSettings.Tolerance)
            || applied.Has(CoreSettings.Metered);
        if (setsPace && !command.HasFailed)
        {
            command.Message = Overrides();
        }
    }

    public void NoteTrackPoint() => flapCreditMs += FlapCreditPerPointMs;

    private string Overrides()
    {
        string lasting = GivenIntervalMs > 0 && GivenToleranceMm > 0 ? "tolerance overrides interval"
            : GivenIntervalMs > 0 && UsesMeteredTolerance ? "metered overrides interval, unless tolerance is 0"
            : GivenIntervalMs > 0 && IsMetered ? "interval overrides the tolerance of metered"
            : GivenToleranceMm == 0 && IsMetered ? "metered overrides tolerance 0, unless there is an interval"
            : "";
        const string Live = "live overrides interval, tolerance and metered until it ends";
        return !IsLive ? lasting : lasting.Length == 0 ? Live : Live + "; then " + lasting;
    }
}
