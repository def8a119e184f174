using Mc149.Protocol.Portable.Control;

namespace Mc149.Protocol.Portable.Pacing;

/// <summary>
/// What is worth sending just now: the host's options, under what commands have set, under a spell of live.
/// </summary>
/// <param name="given">The host's options.</param>
/// <param name="saved">What commands have set.</param>
internal sealed class PacePolicy(Settings given, Settings saved)
{
    private const int MeteredToleranceMm = 10_000;
    private const int HealthPeriodMs = 10_000;
    private const int MeteredHealthPeriodMs = 900_000;

    // How often one thing may flap, once its first few turns are spent.
    private const long FlapPeriodMs = 60_000;
    private const long MeteredFlapPeriodMs = 3_600_000;

    // A gateway that moves is paying for its track anyway, and passes through more tunnels.
    private const long FlapCreditPerPointMs = 120_000;

    private long nowMs;
    private long liveUntilMs;
    private long rawUntilMs;
    private long flapCreditMs;

    /// <summary>Whether the link is a metered one, also during a spell of live.</summary>
    public bool IsMetered => Chosen(Setting.Metered) == 1;

    public bool IsLive => nowMs < liveUntilMs;

    /// <summary>Whether only what a metered link allows is sent.</summary>
    public bool SendsMinimum => IsMetered && !IsLive;

    public bool StreamsRaw => nowMs < rawUntilMs;

    public long LiveLeftMs => IsLive ? liveUntilMs - nowMs : 0;

    public int IntervalMs => Chosen(Setting.Interval);

    /// <summary>0 if the track is not thinned.</summary>
    public int ToleranceMm => Chosen(Setting.Tolerance) is >= 0 and int chosen ? chosen : DefaultToleranceMm;

    public int HealthMs => SendsMinimum ? MeteredHealthPeriodMs : HealthPeriodMs;

    public long FlapMs => SendsMinimum ? MeteredFlapPeriodMs : FlapPeriodMs;

    /// <summary>The clock for every <see cref="TokenBucket"/>.</summary>
    public long FlapClockMs => nowMs + flapCreditMs;

    private int DefaultToleranceMm => IsMetered ? MeteredToleranceMm : 0;

    /// <param name="elapsedMs">Since the start.</param>
    public void Advance(long elapsedMs) => nowMs = elapsedMs;

    /// <summary>Starts the spells that a command has asked for.</summary>
    public void Follow(Command command)
    {
        liveUntilMs = command.HasApplied(Setting.Live) ? nowMs + (1000L * command.Wanted[Setting.Live]) : liveUntilMs;
        rawUntilMs = command.HasApplied(Setting.Raw) ? nowMs + (1000L * command.Wanted[Setting.Raw]) : rawUntilMs;
    }

    public void NoteTrackPoint() => flapCreditMs += FlapCreditPerPointMs;

    private int Chosen(Setting setting) => saved.Has(setting) ? saved[setting] : given[setting];
}
