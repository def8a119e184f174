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

    // So that a fix that comes and goes does not send a health each time.
    private const long LeastNoteMs = 10_000;

    private readonly ObserverContext context;
    private readonly RangeSupply ranges;
    private readonly HostAlarms alarms;
    private readonly RtcmEncoder encoder;
    private readonly SolverKeeper solver;
    private readonly CorrectionClient? client;
    private readonly RoverFaults faults;
    private readonly SolutionJudge judge = new();
    private readonly Queue<(long GpsMs, EpochReport Own)> unsolved = new();
    private BaseStatus status = new(long.MaxValue, false, null, null);
    private (EpochReport Report, long AtMs)? solved;
    private Vector3d? basePlace;
    private double? solvedBaselineMetres;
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
        faults = new RoverFaults(source, HostClock.SteadyMs);
    }

    /// <summary>Gives the module's own epoch that the solver has answered, and its solution if that stands.</summary>
    public event Action<EpochReport, EpochReport?>? Answered;

    public BaseInbox Inbox { get; } = new();

    /// <summary>Whether a solution of the epoch at hand is likely to follow.</summary>
    public bool ExpectsSolution { get; private set; }

    /// <summary>Null while there is none.</summary>
    public string? SolutionWords => Solution is { } now
        ? $"the solution is {RtkPayload.NameOf(now.Quality)}, with corrections {now.CorrectionAge:0} s old from a base "
            + $"{BaselineMetres:0} m away"
        : null;

    private EpochReport? Solution => HostClock.SteadyMs - solved?.AtMs < SolutionLastsMs ? solved?.Report : null;

    // By the module's own fix it is some metres off.
    private double? BaselineMetres => Solution == null ? status.BaselineMetres : solvedBaselineMetres;

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        EpochReport? own = epoch.Fix == Fix.Ok ? EpochReport.Of(epoch, isTimeBelieved) : null;
        client?.Believed = own;
        ExpectsSolution = false;
        if (own == null)
        {
            solved = null;
        }

        if (ranges.Measured is not { } measured)
        {
            faults.NoteUnfed();
            return;
        }

        encoder.WeeksAhead = (int)Math.Round((HostClock.UnixMs - epoch.UnixMs) / (1000.0 * GpsTime.SecondsPerWeek));

        // A withheld epoch gives no frames, but its slips must still be noted.
        ReadOnlySpan<byte> frames = encoder.Add(measured, own == null ? Fix.Suspect : Fix.Ok);
        if (own == null || !Feed(measured, frames))
        {
            faults.NoteUnfed();
            return;
        }

        faults.NoteFed(HostClock.SteadyMs);
        ExpectsSolution = Solution != null;
        unsolved.Enqueue((measured.GpsMs, own));
        if (unsolved.Count > MostUnsolved)
        {
            unsolved.Dequeue();
        }
    }

    public override void Tick(long nowMs)
    {
        status = status with { QuietMs = nowMs - Inbox.LastEpochMs, HasPlace = Inbox.HasPlace };
        if (status.IsQuiet)
        {
            solver.Pause();

            // The silence explains the age, which must not be blamed on a clock as the base returns.
            status = status with { AgeMs = 0 };
        }
        else if (faults.TakeFreshStart(nowMs))
        {
            solver.Pause();
            Inbox.DoubtPlace();
        }

        if (faults.Cause(status, Inbox.Problem, nowMs, HostClock.UnixMs) is { } fault)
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
        health.AddKnown("baseline", BaselineMetres);
    }

    public void Dispose()
    {
        client?.Dispose();
        solver.Dispose();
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
                faults.NoteVerdict(isContradicted: false, hasStrayed: false, HostClock.SteadyMs);
                return false;
            }

            basePlace = place;
            judge.Follow(station, measured.GpsMs);
            var input = new SolverInput
            {
                BaseEpoch = ofBase,
                RoverEpoch = encoder.Observations,
                DueOrbits = frames[..^encoder.Observations.Length],
                AllOrbits = encoder.Welcome,
                BasePlace = station.PlaceMessage,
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
                Answer(solution, next.Own);
            }
        }
    }

    private void Answer(RtkSolution solution, EpochReport own)
    {
        EpochReport? report = judge.Judge(solution, own, status.BaselineMetres ?? 0);
        faults.NoteVerdict(judge.IsContradicted, judge.HasStrayed, HostClock.SteadyMs);
        solved = report == null ? null : (report, HostClock.SteadyMs);
        if (report != null)
        {
            solvedBaselineMetres = (basePlace - solution.Place.Origin)?.Length;
            faults.NoteSolved();
        }

        Answered?.Invoke(own, report);
    }
}
