using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Receiver;
using Mc149.Gateway.Rtk;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Gnss.Rtcm;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Feeds RTKLIB with each believed epoch and the base's, and hands on the solutions that stand.</summary>
internal sealed class Rover : GatewayObserver, IDisposable
{
    // RTKLIB takes the receiver's clock off a solution's time. This is under half the step at 10 Hz.
    private const long SameEpochMs = 45;
    private const int MostUnsolved = 64;
    private const long SolutionLastsMs = 3000;

    // A solution that the module's own fix contradicts for so long is no passing reflection.
    private const long ContradictedMs = 10_000;

    // A fresh module needs half a minute for its ephemerides.
    private const long UnsolvedMs = 60_000;

    // So that a fix that comes and goes does not send a health each time.
    private const long LeastNoteMs = 10_000;

    // RTKLIB takes the count of leap seconds from the host's date.
    private const long LastLeapUnixMs = 1_483_228_800_000;

    private readonly ObserverContext context;
    private readonly RangeSupply ranges;
    private readonly HostAlarms alarms;
    private readonly RtcmEncoder encoder;
    private readonly SolverKeeper solver;
    private readonly CorrectionClient? client;
    private readonly string quietHint;
    private readonly SolutionJudge judge = new();
    private readonly Queue<(long GpsMs, EpochReport Own)> unsolved = new();
    private readonly long startMs = HostClock.SteadyMs;
    private BaseStatus status = new(long.MaxValue, false, null, null);
    private (EpochReport Report, long AtMs)? solved;
    private long? apartSinceMs;
    private long? unsolvedSinceMs;
    private (FixQuality? Quality, long AtMs) noted;

    /// <param name="context">What it works with.</param>
    /// <param name="ranges">Comes before it in the list.</param>
    /// <param name="source">Of the corrections.</param>
    /// <param name="underLock">Runs its work under the core's lock.</param>
    /// <param name="alarms">For its alarms with their causes.</param>
    /// <param name="log">For the solver's restarts.</param>
    public Rover(
        ObserverContext context,
        RangeSupply ranges,
        CorrectionSource source,
        Action<Action> underLock,
        HostAlarms alarms,
        Log log)
    {
        this.context = context;
        this.ranges = ranges;
        this.alarms = alarms;
        encoder = new RtcmEncoder(ranges.Ephemerides, isMsm7: true);
        solver = new SolverKeeper(solution => underLock(() => Take(solution)), alarms, log);
        client = source is RemoteBase remote ? new CorrectionClient(remote, Inbox) : null;
        quietHint = source is FleetBase fleet
            ? $" Check that the base has rtcm-topic and no alarm, and that this gateway may read {fleet.Topic}."
            : "";
    }

    /// <summary>Gives the module's own epoch that the solver has answered, and its solution if that stands.</summary>
    public event Action<EpochReport, EpochReport?>? Answered;

    public BaseInbox Inbox { get; } = new();

    /// <summary>Whether a solution of the epoch at hand is likely to follow.</summary>
    public bool ExpectsSolution { get; private set; }

    /// <summary>Null while there is none.</summary>
    public string? SolutionWords => Solution is { } now
        ? $"the solution is {RtkPayload.NameOf(now.Quality)}, with corrections {now.CorrectionAge:0} s old from a base "
            + $"{status.BaselineMetres:0} m away"
        : null;

    private EpochReport? Solution => HostClock.SteadyMs - solved?.AtMs < SolutionLastsMs ? solved?.Report : null;

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        EpochReport? own = epoch.Fix == Fix.Ok ? EpochReport.Of(epoch, isTimeBelieved) : null;
        client?.Believed = own;
        solved = own == null ? null : solved;
        ExpectsSolution = false;
        if (ranges.Measured is not { } measured)
        {
            return;
        }

        encoder.WeeksAhead = (int)Math.Round((HostClock.UnixMs - epoch.UnixMs) / (1000.0 * GpsTime.SecondsPerWeek));

        // A withheld epoch gives no frames, but its slips must still be noted.
        ReadOnlySpan<byte> frames = encoder.Add(measured, own == null ? Fix.Suspect : Fix.Ok);
        bool isFed = own != null && Feed(measured, frames);
        unsolvedSinceMs = isFed ? unsolvedSinceMs ?? HostClock.SteadyMs : null;
        if (isFed)
        {
            unsolved.Enqueue((measured.GpsMs, own!));
            ExpectsSolution = Solution != null;
        }

        if (unsolved.Count > MostUnsolved)
        {
            unsolved.Dequeue();
        }
    }

    public override void Tick(long nowMs)
    {
        lock (Inbox.Gate)
        {
            status = status with { QuietMs = nowMs - Inbox.LastEpochMs, HasPlace = Inbox.Station.Place != null };
        }

        if (status.IsQuiet)
        {
            solver.Pause();
        }

        if (Fault(nowMs) is { } fault)
        {
            alarms.Raise(Alarm.NoCorrections, fault);
        }
        else
        {
            alarms.Clear(Alarm.NoCorrections);
        }

        FixQuality? quality = Solution?.Quality;
        if (quality != noted.Quality && (noted.Quality == null || nowMs - noted.AtMs >= LeastNoteMs))
        {
            noted = (quality, nowMs);
            context.NoteChange();
        }
    }

    public override void Report(JsonObject health)
    {
        health["rtk"] = RtkPayload.NameOf(Solution?.Quality);
        health.AddKnown("correctionAge", Solution?.CorrectionAge, decimals: 1);
        health.AddKnown("baseline", status.BaselineMetres);
    }

    public void Dispose()
    {
        client?.Dispose();
        solver.Dispose();
    }

    private string? Fault(long nowMs)
    {
        if (HostClock.UnixMs < LastLeapUnixMs)
        {
            return "this host's clock is before 2017, so RTKLIB would misdate the corrections. Let chrony set it.";
        }

        if (status.IsQuiet && Inbox.Problem is { } problem)
        {
            return $"{problem} It is tried again.";
        }

        if (status.Fault is { } fault)
        {
            return status.IsTooFar || nowMs - startMs > BaseStatus.OldestMs
                ? fault + (status.IsQuiet ? quietHint : "")
                : null;
        }

        if (nowMs - apartSinceMs >= ContradictedMs)
        {
            return "the solutions lie far from the module's own fixes, and are withheld. "
                + "Check the base's place and height.";
        }

        return ranges.Measured != null && nowMs - unsolvedSinceMs >= UnsolvedMs
            ? "corrections arrive, but RTKLIB finds no solution. Check that both antennas see the same sky on L1."
            : null;
    }

    // False if the epoch does not go to a solver.
    private bool Feed(ObservationEpoch measured, ReadOnlySpan<byte> frames)
    {
        lock (Inbox.Gate)
        {
            BaseStation station = Inbox.Station;
            byte[] ofBase = station.Take(measured.GpsMs, measured.LeapSeconds);
            double? baselineMetres = (station.Place - measured.Place)?.Length;
            long quietMs = HostClock.SteadyMs - Inbox.LastEpochMs;
            status = new BaseStatus(quietMs, station.Place != null, station.AgeMs(measured.GpsMs), baselineMetres);
            if (status.Fault != null || station.Place is not Vector3d place)
            {
                // It would see none of the slips meanwhile, so it must begin anew.
                solver.Pause();
                apartSinceMs = null;
                return false;
            }

            var input = new SolverInput
            {
                BaseEpoch = ofBase,
                RoverEpoch = encoder.Observations,
                DueOrbits = frames[..^encoder.Observations.Length],
                AllOrbits = encoder.Welcome,
                BasePlace = station.Welcome,
            };
            return solver.Feed(new SolverSettings(place, station.IsSameMake, encoder.WeeksAhead), input);
        }
    }

    private void Take(RtkSolution solution)
    {
        while (unsolved.TryPeek(out (long GpsMs, EpochReport Own) next) && next.GpsMs <= solution.GpsMs + SameEpochMs)
        {
            unsolved.Dequeue();
            if (next.GpsMs >= solution.GpsMs - SameEpochMs)
            {
                EpochReport? report = judge.Judge(solution, next.Own, status.BaselineMetres ?? 0);
                apartSinceMs = judge.IsContradicted ? apartSinceMs ?? HostClock.SteadyMs : null;
                unsolvedSinceMs = report == null ? unsolvedSinceMs : null;
                solved = report == null ? null : (report, HostClock.SteadyMs);
                Answered?.Invoke(next.Own, report);
            }
        }
    }
}
