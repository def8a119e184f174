using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Service.Travel;
using Mc149.Gnss.Survey;
using Mc149.Gnss.Verification;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Gateway.Cli.Doctor;

/// <summary>
/// Tries each thing that a gateway needs, and says how to mend what fails. It leaves the module as it found it.
/// </summary>
internal sealed class Checkup(GatewaySettings settings, TimeSpan timeout, Action<string> print, CancellationToken stop)
{
    private const double MaxClockErrorSeconds = 2;

    private static readonly TimeSpan DataTimeout = TimeSpan.FromSeconds(3);

    private bool allPassed = true;
    private string? uncheckedInNvmx;

    public List<string> Lines { get; } = [];

    public LiveRecording Recording { get; } = new();

    public string? PortPath { get; private set; }

    /// <summary>The reply to info, if the module was asked.</summary>
    public JsonNode? ModuleInfo { get; private set; }

    /// <summary>Null if no NVMX was heard.</summary>
    public VerificationReport? Verification { get; private set; }

    /// <summary>True if nothing failed.</summary>
    public bool Run()
    {
        CheckWithModule();
        CheckWithoutModule();
        return allPassed;
    }

    private void CheckWithModule()
    {
        DirectSession? module = null;
        IPulseSource? pulses = null;
        try
        {
            Check("port", null, () =>
            {
                module = Open();
                PortPath = module.PortPath;
                return $"{PortPath} is open, and this user may read and write it";
            });
            bool hasData = Check("data", module == null ? "needs the port" : null, () => Data(module!));
            string? lackOfData = hasData ? null : "needs data";
            bool hasFix = Check("fix", lackOfData, () => Fix(module!));
            if (settings.Values.Get(CoreSettings.Site) is Coordinates { HeightMm: not Scaled.Unknown } site)
            {
                Check("site", hasFix ? null : "needs a fix", () => SiteHeight(module!, site.HeightMm / 1e3));
            }

            Check("pulse", settings.Pulse == null ? "no pps is set" : null, () =>
            {
                pulses = settings.Pulse!.Open();
                return Pulse(pulses, hasFix ? module : null);
            });
            Check("clock", hasFix ? null : "needs a fix", () => Clock(module!));
            string? reasonNotToWrite = settings.IsPassive ? $"passive is set, so {ProtocolCheck.NotMade}" : lackOfData;
            bool speaksBoth = Check("nvmx", reasonNotToWrite, () => Protocols(module!));
            if (settings.IsPassive && hasData && Recording.DataFrames > 0)
            {
                ProtocolCheck.Listen(module!, Recording, timeout);
            }

            Verification = Recording.Verifier.HasData ? Recording.Verifier.Finish() : null;
            string? nothingToVerify = Verification switch
            {
                null => "no NVMX was heard",
                { IsSound: true } when !hasFix => "needs a fix",
                _ => null,
            };
            Check("verify", nothingToVerify, () => Verify(Verification!));
            string? cannotRun = hasFix ? Unchecked(module!, speaksBoth) : "needs a fix";
            Check("trust", cannotRun, () => "each check that is switched on can run");
        }
        finally
        {
            module?.Dispose();
            pulses?.Dispose();
        }
    }

    private void CheckWithoutModule()
    {
        string? socket = settings.ChronySocket;
        Check("chrony", socket == null ? "no chrony socket is set" : null, () => HostChecks.Chrony(socket!));
        if (socket != null)
        {
            Check("leap", null, () => HostChecks.LeapSeconds(socket));
        }

        if (settings.Rtcm.FaultAsBase(settings.Values) is { } asBase)
        {
            Check("base", null, () => throw new UnfinishedCheckException($"{asBase} A command may have given one."));
        }

        if (settings.Corrections != null)
        {
            Check("rtk", null, () => RoverCheck.Run(settings, timeout, stop));
        }

        Check("broker", null, () => BrokerCheck.Run(settings));
        Check("state", null, () => HostChecks.State(settings.StateFolder));
        if (settings.RecordFolder is { } recordings)
        {
            Check("record", null, () => HostChecks.Writable(recordings));
        }

        if (settings.ZonesPath is { } zones)
        {
            Check("zones", null, () => $"{zones} has {ZoneReader.ReadFile(zones).Parts.Length} polygons and circles");
        }
    }

    private static DateTimeOffset? TimeOf(JsonNode position)
    {
        string? text = position["time"]?.ToString();
        return DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, out DateTimeOffset time) ? time : null;
    }

    // The remedy of the first candidate that is up, or else of the alarm given.
    private static FailureException Diagnosis(DirectSession module, Predicate<Alarm> isCandidate, Alarm otherwise)
    {
        Alarm? raised = Array.Find(Alarm.All, alarm => module.Core.RaisedAlarms[alarm] && isCandidate(alarm));
        return new FailureException((raised ?? otherwise).Remedy);
    }

    private string Data(DirectSession module)
    {
        if (module.RunUntil(() => module.Latest(Topic.Position) != null, DataTimeout))
        {
            return "the module is heard";
        }

        Alarm otherwise = module.Core.Link == LinkState.Up ? Alarm.NoFrames : Alarm.NoData;
        FailureException failure = Diagnosis(module, Alarm.ProtocolMismatch.Equals, otherwise);
        bool mayBeUnreadNvmx = !settings.IsPassive && Recording.Bytes.Length > 0 && Recording.Sentences == 0;
        bool isRescued = mayBeUnreadNvmx && ProtocolCheck.TryNmea(module, Recording);
        if (!isRescued || !module.RunUntil(() => module.Latest(Topic.Position) != null, DataTimeout))
        {
            throw failure;
        }

        return "the module spoke an NVMX that cannot be read. It has been switched to NMEA, and is heard";
    }

    private DirectSession Open()
    {
        ModuleAccess access = settings.IsPassive ? ModuleAccess.Passive : ModuleAccess.CommandsOnly;
        var everyEpoch = new SettingValues(HostSettings.Table, under: settings.Values)
        {
            [CoreSettings.Interval] = 0,
            [CoreSettings.Tolerance] = 0,
            [CoreSettings.Metered] = 0,
            [CoreSettings.NoCommands] = 0,
        };
        GatewayOptions options = (settings with { Values = everyEpoch }).CoreOptions(access);
        return new DirectSession(settings.Port, settings.Baud, options) { OnBytes = Recording.Add, Stop = stop };
    }

    private string Protocols(DirectSession module)
    {
        module.BeforeBytes = null;
        var protocols = new ProtocolCheck(module, Recording, settings, timeout);
        try
        {
            return protocols.Run();
        }
        finally
        {
            uncheckedInNvmx = protocols.Unchecked;
            ModuleInfo = JsonNode.Parse(module.Ask("info", TimeSpan.FromSeconds(1)) ?? "{}");
        }
    }

    // Which checks of trust cannot run. If the module takes commands, run will configure it, so the settings decide.
    private string? Unchecked(DirectSession module, bool speaksBoth)
    {
        if (speaksBoth)
        {
            return UncheckedWords.Under(settings.Values) ?? uncheckedInNvmx;
        }

        string? forWantOfNvmx = Verification == null ? "no check on ranges can run without NVMX" : null;
        return UncheckedWords.Of(module.Core) ?? forWantOfNvmx;
    }

    private string Verify(VerificationReport report)
    {
        string[] faults =
        [
            .. report.Fields.Where(finding => finding.Verdict == Verdict.Contradicted)
                .GroupBy(finding => finding.Explanation())
                .Select(alike => $"{NamesOf(alike)}: {alike.Key}."),
        ];
        if (faults.Length > 0)
        {
            throw new FailureException(
                $"{string.Join(' ', faults)} Do not rely on what is made of those frames. {ProtocolCheck.HowToReport}");
        }

        string lack = Recording.Verifier switch
        {
            { HasRanges: false } => ". No ranges came, as at 20 Hz: for those, first send rate 1",
            { HasEphemerides: false } => ". No ephemeris came: for those, raise --timeout",
            _ => "",
        };
        return $"its NVMX obeys physics: {report.Summary()}{lack}";

        static string NamesOf(IEnumerable<Finding> findings) => string.Join(", ", findings
            .GroupBy(finding => finding.Name[0])
            .Select(frame => $"frame {frame.Key} ({string.Join(", ", frame.Select(finding => finding.Name))})"));
    }

    private void Print(string line)
    {
        Lines.Add(Log.OneLine(line));
        print(Lines[^1]);
    }

    private bool Check(string name, string? reasonToSkip, Func<string> check)
    {
        try
        {
            string line = reasonToSkip == null ? $"ok    {name,-7}{check()}" : $"skip  {name,-7}{reasonToSkip}";
            stop.ThrowIfCancellationRequested();
            Print(line);
            return reasonToSkip == null;
        }
        catch (UnfinishedCheckException unfinished)
        {
            return Check(name, unfinished.Message, check);
        }
        catch (FailureException failure)
        {
            Print($"FAIL  {name,-7}{failure.Message}");
            stop.ThrowIfCancellationRequested();
            allPassed = false;
            return false;
        }
    }

    private string Fix(DirectSession module)
    {
        bool hasPlace = module.RunUntil(() => module.Latest(Topic.Position)!["lat"] != null, timeout);
        if (!hasPlace || module.Latest(Topic.Position) is not { } position)
        {
            throw Diagnosis(module, alarm => alarm.Is(AlarmTraits.Withholds), Alarm.NoFix);
        }

        string satellites = position["sats"] is { } count ? $", with {count} satellites" : "";
        return $"at {position["lat"]}, {position["lon"]}{satellites}";
    }

    private static string SiteHeight(DirectSession module, double siteMetres)
    {
        JsonNode position = module.Latest(Topic.Position)!;
        double errorMetres = ((double?)position["altHAE"] - siteMetres)
            ?? throw new UnfinishedCheckException("the fix has no height above the ellipsoid");
        return Math.Abs(errorMetres) <= SiteErrorCheck.BoundMetres((double?)position["epv"])
            ? SiteWatch.DifferenceOf(errorMetres)
            : throw new FailureException(SiteWatch.FaultOf(errorMetres));
    }

    private string Pulse(IPulseSource source, DirectSession? module)
    {
        int edges = 0;
        void Drain()
        {
            for (int left = 32; left > 0 && source.TryRead(out Pulse pulse); left--, edges++)
            {
                module?.Core.Edge(pulse.UnixNs, pulse.SteadyNs, source.Name);
            }
        }

        if (module == null)
        {
            source.Wait((int)DataTimeout.TotalMilliseconds);
            Drain();
            return edges > 0
                ? "edges arrive; pairing them needs a fix"
                : throw new FailureException(Alarm.PpsLost.Remedy);
        }

        module.BeforeBytes = Drain;
        if (!module.RunUntil(() => module.Core.Pulse == PulseState.Locked, timeout + DataTimeout))
        {
            throw edges == 0
                ? new FailureException(Alarm.PpsLost.Remedy)
                : Diagnosis(module, new[] { Alarm.PpsOffSecond, Alarm.PpsBothEdges }.Contains, Alarm.PpsUnpaired);
        }

        JsonNode? offsetNs = module.Latest(Topic.Time)!["ppsOffsetNs"];
        return $"locked through {source.Name}; this host's clock is {offsetNs} ns ahead";
    }

    private static string Clock(DirectSession module)
    {
        // A fresh epoch, not one that waited in the port.
        long earlier = module.Positions;
        module.RunUntil(() => module.Positions > earlier, DataTimeout);
        if (TimeOf(module.Latest(Topic.Position)!) is not { } receiver)
        {
            throw new FailureException("the receiver sends no date. Let it send RMC.");
        }

        double errorSeconds = (DateTimeOffset.UtcNow - receiver).TotalSeconds;
        if (Math.Abs(errorSeconds) > MaxClockErrorSeconds)
        {
            throw new FailureException($"this host's clock is {errorSeconds:0} s ahead of the receiver's {receiver:u}. "
                + "Positions do not depend on it, but TLS does: run chrony. "
                + "If the receiver's date is the wrong one, set week-floor; if nvmx fails too, see that first.");
        }

        return $"within {MaxClockErrorSeconds} s of the receiver's time";
    }
}
