using Mc149.Gateway.Local;
using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.Observers;
using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Contact;
using Mc149.Protocol.Portable.Timing;
using static Mc149.Protocol.Portable.Faults.Alarm;

namespace Mc149.Gateway.Service;

/// <summary>
/// The checks of doctor that a running gateway can make from what it knows, without a word to the module.
/// </summary>
internal sealed class RunningChecks(GatewaySettings settings, HostAlarms alarms, SiteWatch siteWatch)
    : GatewayObserver
{
    private const double MostClockErrorSeconds = 2;

    private (long Latitude, long Longitude) nanodegrees = (Scaled.Unknown, Scaled.Unknown);
    private long? clockErrorMs;
    private volatile FileVerdict folder = new(IsOk: true, "it has not been tried");
    private volatile FileVerdict leap = new(IsOk: true, "chrony's settings have not been read");

    /// <summary>Null unless corrections are set.</summary>
    public Rover? Rover { get; set; }

    /// <summary>Tries the files for the next <see cref="Run"/>. Call it outside the core's lock.</summary>
    public void TryFiles()
    {
        if (settings.ChronySocket != null)
        {
            (bool? knowsLeaps, string words) = ChronyConfig.JudgeLeapSeconds(settings.ChronySocket);
            leap = new FileVerdict(knowsLeaps != false, words);
        }

        // A card that is known to fail may also hang.
        string? problem = alarms.CauseOf(StateUnsaved) ?? Writability.Probe(settings.StateFolder);
        string message = problem
            ?? $"{settings.StateFolder} can be written, with {Writability.FreeMegabytes(settings.StateFolder)} MB free";
        folder = new FileVerdict(problem == null, message);
    }

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        nanodegrees = epoch.Fix == Fix.Suspect
            ? (epoch.ClaimedLatitudeNanodegrees, epoch.ClaimedLongitudeNanodegrees)
            : (epoch.LatitudeNanodegrees, epoch.LongitudeNanodegrees);
        bool hasTime = isTimeBelieved && epoch.UnixMs != Scaled.Unknown;
        clockErrorMs = hasTime ? HostClock.UnixMs - epoch.UnixMs : null;
    }

    /// <summary>
    /// Each has a name, whether it is ok, and a message. An alarm that no check covers makes one of its own.
    /// </summary>
    public JsonArray Run(GatewayCore core)
    {
        var checks = new JsonArray();
        List<Alarm> left = [.. Alarm.All.Where(alarm => core.RaisedAlarms[alarm])];
        bool hasData = false;
        if (Check("port", "it is open", NoPort))
        {
            hasData = Check("data", "the module is heard", NoData, NoFrames);
        }
        else
        {
            Add("data", false, "nothing is heard, since the port is not open");
        }

        if (hasData && Check("fix", "the receiver has one", NoFix, SuspectFix)
            && nanodegrees.Latitude != Scaled.Unknown)
        {
            bool isOff = left.Remove(OffSite);
            string? wrongHeight = left.Remove(SiteHeight) ? siteWatch.HeightFault : null;
            Add("site", !isOff && wrongHeight == null, wrongHeight ?? SiteMessage(core.Settings, isOff));
            Add("trust", true, UncheckedWords.Of(core) ?? "each check that is switched on can run");
        }

        if (hasData)
        {
            string? mismatch =
                left.Remove(ProtocolMismatch) ? $"{MismatchWords.Of(core)}. {ProtocolMismatch.Remedy}" : null;
            Add("nvmx", mismatch == null, mismatch ?? ContactMessage(core.Contact));
        }

        if (settings.Pulse != null && hasData)
        {
            bool isLocked = core.Pulse == PulseState.Locked;
            Check(
                "pulse",
                isLocked ? "it is locked" : "edges arrive; pairing them needs a fix",
                PpsSourceFailed,
                PpsLost,
                PpsBothEdges,
                PpsUnpaired,
                PpsOffSecond);
        }

        if (hasData && clockErrorMs / 1000.0 is { } seconds)
        {
            Add(
                "clock",
                Math.Abs(seconds) <= MostClockErrorSeconds,
                $"this host's clock is {seconds:0.0} s ahead of the receiver's");
        }

        if (settings.Rtcm.FaultAsBase(core.Settings) is { } asBase)
        {
            Add("base", false, asBase);
        }

        if (Rover?.SolutionWords is { } solution)
        {
            Check("rtk", solution, NoSolver, NoCorrections);
        }
        else if (Rover != null)
        {
            string? cause = TakeCause(NoSolver, NoRanges, NoCorrections);
            Add("rtk", false, cause ?? "there is no solution at present. If that lasts, an alarm names the cause");
        }

        if (settings.ChronySocket != null)
        {
            Check("chrony", "it has refused no sample", ChronyUnreachable);
            Add("leap", leap.IsOk, leap.Message);
        }

        Check(
            "broker",
            $"{settings.Broker} takes the positions",
            PublishDenied,
            PublishOversize,
            PublishThrottled,
            PublishStalled);
        if (folder.IsOk)
        {
            Check("state", folder.Message, StateUnsaved, StateCorrupt);
        }
        else
        {
            left.Remove(StateUnsaved);
            Add("state", false, folder.Message);
        }

        left.ToList().ForEach(alarm => Check(alarm.Name, "", alarm));
        return checks;

        bool Check(string name, string ifSound, params Alarm[] faults)
        {
            string? cause = TakeCause(faults);
            Add(name, cause == null, cause ?? ifSound);
            return cause == null;
        }

        string? TakeCause(params Alarm[] faults)
        {
            Alarm? fault = Array.Find(faults, left.Contains);
            left.RemoveAll(faults.Contains);
            return fault == null ? null : alarms.CauseOf(fault) ?? fault.Remedy;
        }

        void Add(string name, bool isOk, string message) =>
            checks.Add((JsonNode)new JsonObject { ["name"] = name, ["ok"] = isOk, ["message"] = message });
    }

    private static string ContactMessage(ContactState state) => state switch
    {
        ContactState.Agreed => "the module's NVMX has agreed with its NMEA",
        ContactState.Differs => "the module's NVMX differs from its NMEA, and is not in use",
        ContactState.Pending => "the comparison of NMEA and NVMX was not made yet: it takes some seconds of fix "
            + "that is believed, with protocol nvmx",
        _ => "the comparison of NMEA and NVMX was not made: the module is not switched, or that check is off",
    };

    private string SiteMessage(SettingValues inForce, bool isOff)
    {
        var fix = new LocalFrame(nanodegrees.Latitude / 1e9, nanodegrees.Longitude / 1e9, 0);
        string place = $"the receiver is at {fix.LatitudeDegrees:0.000000},{fix.LongitudeDegrees:0.000000}";
        if (inForce.Get(CoreSettings.Site) is not Coordinates site)
        {
            return place + ", and no site is set";
        }

        double metres = (LocalFrame.Of(site).Origin - fix.Origin).Length;
        string height = siteWatch.HeightDifference is { } difference ? $", and {difference}" : "";
        return $"{place}, {metres:0} m from the site {site}{height}" + (isOff ? ". " + OffSite.Remedy : "");
    }

    private sealed record FileVerdict(bool IsOk, string Message);
}
