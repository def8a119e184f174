using static Mc149.Protocol.Portable.Faults.AlarmTraits;

namespace Mc149.Protocol.Portable.Faults;

/// <summary>
/// Something that can be wrong. Its static fields are the table of all alarms, in the order of health's list.
/// </summary>
public sealed class Alarm
{
    private static Alarm[] all = new Alarm[0];

    // The first 31 rows are the bits of the Alarms enum, so a new row goes at the end.

    /// <summary>The serial port is not open.</summary>
    public static readonly Alarm NoPort = new("no-port", Down | UsualAtStart | LoggedByHost,
        "The serial port is not open. Check the USB cable and the port setting; the log names the cause.");

    /// <summary>The port is open but silent.</summary>
    public static readonly Alarm NoData = new("no-data", Down | UsualAtStart,
        "The port is open but silent. Check the module's power, and that no other program reads the port.");

    /// <summary>Bytes arrive, but no frames.</summary>
    public static readonly Alarm NoFrames = new("no-frames", Down,
        "Bytes arrive but no frames: a wrong baud rate or another device. The module talks at 230400 8N1;"
        + " for another receiver, set baud.");

    /// <summary>Frames fail their checksums.</summary>
    public static readonly Alarm NoisyLink = new("noisy-link", None,
        "Frames fail their checksums. Check the cable, and that no other program reads the port.");

    /// <summary>The receiver has no fix.</summary>
    public static readonly Alarm NoFix = new("no-fix", UsualAtStart,
        "The receiver has no fix. A cold start takes 30 s. Check the view of the sky, and with the power off, the "
        + "antenna.");

    /// <summary>The receiver distrusts its own solution.</summary>
    public static readonly Alarm SuspectFix = new("suspect-fix", Withholds,
        "The receiver distrusts its solution, so coordinates are withheld. Look for interference or reflections.");

    /// <summary>The count of leap seconds is not known yet.</summary>
    public static readonly Alarm LeapUnknown = new("leap-unknown", None,
        "The leap second count is not known yet, so 18 is assumed and chrony gets nothing. Wait up to 12.5 minutes.");

    /// <summary>The module does not answer or follow commands.</summary>
    public static readonly Alarm SettingsNotApplied = new("settings-not-applied", None,
        "The module does not answer or follow commands. Check the transmit line, or set passive.");

    /// <summary>No pulse arrives.</summary>
    public static readonly Alarm PpsLost = new("pps-lost", None,
        "No pulse arrives. Check the wire from XW1 and the pps setting.");

    /// <summary>Edges arrive, but match no second.</summary>
    public static readonly Alarm PpsUnpaired = new("pps-unpaired", None,
        "Edges arrive but match no second. Check pps-edge, noise on the wire, and delay on the serial link.");

    /// <summary>Another gateway publishes on the same topics.</summary>
    public static readonly Alarm DuplicateId = new("duplicate-id", None,
        "Another gateway publishes on these topics. Give each its own id.");

    /// <summary>The source of the pulse cannot be opened.</summary>
    public static readonly Alarm PpsSourceFailed = new("pps-source-failed", LoggedByHost,
        "The pulse source cannot be opened. Check the pps setting and its permissions; the log names why.");

    /// <summary>chrony takes no samples.</summary>
    public static readonly Alarm ChronyUnreachable = new("chrony-unreachable", LoggedByHost,
        "chrony's socket takes no samples. Start chronyd with a refclock SOCK line, and check the socket's "
        + "permissions.");

    /// <summary>The saved settings were unreadable.</summary>
    public static readonly Alarm SettingsCorrupt = new("settings-corrupt", LoggedByHost | PastEvent,
        "The saved settings were unreadable and are set aside. Send the settings again.");

    /// <summary>The settings cannot be saved.</summary>
    public static readonly Alarm SettingsUnsaved = new("settings-unsaved", LoggedByHost,
        "Settings cannot be saved, so a restart would lose them. Check the state folder's space and permissions.");

    /// <summary>A spool was damaged.</summary>
    public static readonly Alarm SpoolCorrupt = new("spool-corrupt", LoggedByHost | PastEvent,
        "A spool was damaged. What was whole is still sent, and the rest counts as dropped. Check the storage card.");

    /// <summary>A spool cannot be written.</summary>
    public static readonly Alarm SpoolUnwritable = new("spool-unwritable", LoggedByHost,
        "The spool cannot be written, so the backlog waits in memory. Check the state folder's space and "
        + "permissions.");

    /// <summary>A backlog has dropped its oldest messages.</summary>
    public static readonly Alarm SpoolFull = new("spool-full", LoggedByHost,
        "A backlog reached its limit and its oldest messages were dropped. Raise interval, or spool-size (in the "
            + "firmware, backlog).");

    /// <summary>The broker refuses positions or events.</summary>
    public static readonly Alarm PublishDenied = new("publish-denied", LoggedByHost,
        "The broker refuses positions, which wait in the spool, or events, which are dropped. Check its access list.");

    /// <summary>The module's bytes cannot be recorded.</summary>
    public static readonly Alarm RecordFailed = new("record-failed", LoggedByHost,
        "The raw stream cannot be recorded. Check the record folder's space and permissions.");

    /// <summary>A quota or a slow link holds positions back.</summary>
    public static readonly Alarm PublishThrottled = new("publish-throttled", LoggedByHost,
        "The broker's quota or a slow link holds positions back in the spool. If it lasts, lower the rate or set "
        + "interval.");

    /// <summary>Positions are over the broker's limit of size.</summary>
    public static readonly Alarm PublishOversize = new("publish-oversize", LoggedByHost,
        "Positions are over the broker's limit of size, and wait in the spool. Raise the limit to 2 kB or more.");

    /// <summary>Positions are not reaching the broker.</summary>
    public static readonly Alarm PublishStalled = new("publish-stalled", LoggedByHost,
        "Positions are not reaching the broker, and wait in the spool. Check the network and the broker.");

    /// <summary>The module's NVMX is not as this library reads it.</summary>
    public static readonly Alarm ProtocolMismatch = new("protocol-mismatch", Withholds,
        "The module's NVMX is not as this program reads it; the log and doctor say more. The command"
        + " protocol nmea ends the alarm, and protocol nvmx compares again. If only one system's ranges are at fault,"
        + " leave it out with constellation. Report it with the file that doctor --bundle writes.");

    /// <summary>The signals are not those of a real sky.</summary>
    public static readonly Alarm Spoofing = new("spoofing", Withholds,
        "The signals are not those of a real sky, so positions and time are withheld. "
        + "The event's evidence says why. Look for a transmitter nearby; to overrule a check, set checks.");

    /// <summary>The fix is away from the site.</summary>
    public static readonly Alarm OffSite = new("off-site", Withholds,
        "The fix is away from the site, and is withheld. Suspect a spoofer or reflections; if the antenna has "
        + "moved, set site or site-radius anew.");

    /// <summary>The receiver's time has stepped.</summary>
    public static readonly Alarm TimeJump = new("time-jump", Withholds,
        "The receiver's time has stepped, so positions and time are withheld until it returns or lasts, ten minutes"
        + " at most. Suspect a spoofer.");

    /// <summary>The place has moved as no vehicle can.</summary>
    public static readonly Alarm PositionJump = new("position-jump", Withholds,
        "The position has moved as no vehicle can, and is withheld until it returns or lasts, ten minutes at most. "
        + "Suspect a spoofer.");

    /// <summary>The receiver repeats one epoch.</summary>
    public static readonly Alarm Frozen = new("frozen", None,
        "The receiver repeats one epoch, which is not published again. Switch the module off and on.");

    /// <summary>The signals have collapsed across the sky.</summary>
    public static readonly Alarm WeakSignal = new("weak-signal", None,
        "The signals have collapsed across the sky: jamming, a tunnel or an antenna fault. If it lasts, switch the "
        + "power off and check the antenna.");

    /// <summary>The epochs do not fall on the whole second.</summary>
    public static readonly Alarm PpsOffSecond = new("pps-off-second", None,
        "The receiver's epochs do not fall on the whole second, so no edge can be paired with one. The wiring is "
        + "not at fault. Try rate 10, and send us a recording.");

    /// <summary>A document of desired settings is not sound.</summary>
    public static readonly Alarm DesiredRejected = new("desired-rejected", None,
        "The desired settings are not taken, so the earlier ones stay. The cause is in the log and in health; "
        + "mc149 desire mends them.");

    /// <summary>The host's clock is, or may be, beyond its limit.</summary>
    public static readonly Alarm ClockOff = new("clock-off", None,
        "The host's clock is, or in holdover may be, further from true time than time-limit. Check chrony and the "
            + "pulse.");

    /// <summary>The signals are weaker than usual here.</summary>
    public static readonly Alarm AntennaDegraded = new("antenna-degraded", None,
        "The signals are weaker than usual here, or a part of the sky is newly blocked. Check the antenna, its cable "
        + "and its view; if the change is to stay, send accept-sky.");

    /// <summary>RTCM is wanted, but the module sends no ranges.</summary>
    public static readonly Alarm NoRanges = new("no-ranges", None,
        "A base or a rover needs ranges and ephemerides. Send protocol nvmx, and rate 1 or 10. If protocol-mismatch "
            + "is up, that is the cause. Else the module has sent too few ephemerides: cycle its power.");

    /// <summary>The caster does not take the corrections.</summary>
    public static readonly Alarm NtripPushFailed = new("ntrip-push-failed", LoggedByHost,
        "The caster of ntrip-push does not take the corrections. Check its address, mount point and password; "
        + "the log names the cause.");

    /// <summary>The antenna moved during the survey.</summary>
    public static readonly Alarm SurveyFailed = new("survey-failed", None,
        "The antenna moved during the survey. Fix it in place and send survey again, or survey off.");

    /// <summary>What the gateway remembers was damaged.</summary>
    public static readonly Alarm StateCorrupt = new("state-corrupt", LoggedByHost | PastEvent,
        "What the gateway remembers was damaged. The log says whether a good copy was left; if not, the "
        + "odometer, the survey and the usual sky begin anew. Check the storage card.");

    /// <summary>What the gateway remembers cannot be saved.</summary>
    public static readonly Alarm StateUnsaved = new("state-unsaved", LoggedByHost,
        "What the gateway remembers cannot be saved, so a restart would rewind the odometer and the survey. "
        + "Check the state folder's space and permissions.");

    /// <summary>The zones file cannot be read.</summary>
    public static readonly Alarm ZonesUnreadable = new("zones-unreadable", LoggedByHost,
        "The zones file cannot be read, so the last good zones stay in force. The log names the cause. "
        + "Mend the file and restart, or send zones with mc149 desire.");

    /// <summary>The host reads too slowly, so the module's bytes are lost.</summary>
    public static readonly Alarm Overrun = new("overrun", None,
        "The board cannot keep up with the module, so bytes are lost. Lower the rate, or send fewer sentences.");

    /// <summary>The set of zones that the settings name does not come.</summary>
    public static readonly Alarm ZonesMissing = new("zones-missing", LoggedByHost,
        "The desired zones do not come, so the earlier ones stay. Check that the broker's access list allows "
        + "cmd/zones/#, and send them again with mc149 desire; the log names the cause.");

    /// <summary>Two steady edges arrive in each second.</summary>
    public static readonly Alarm PpsBothEdges = new("pps-both-edges", None,
        "Two steady edges arrive in each second, and either may be the wrong one, so there is no offset. Have the "
        + "source stamp only the pulse's leading edge, and check the wire for ringing. Then restart.");

    /// <summary>The height of the site is not that of the fixes.</summary>
    public static readonly Alarm SiteHeight = new("site-height", None,
        "The height in site is not that of the fixes, and every rover takes on the error. It must be above the "
        + "ellipsoid, as altHAE is, and not above the sea.");

    /// <summary>A rover has no corrections that it can use.</summary>
    public static readonly Alarm NoCorrections = new("no-corrections", LoggedByHost,
        "The corrections have stopped, or the base is too far away or wrong, so position/rtk is silent. Check the "
        + "base and the link to it; the log names the cause.");

    /// <summary>A rover's solver is missing or fails.</summary>
    public static readonly Alarm NoSolver = new("no-solver", LoggedByHost,
        "RTKLIB's rtkrcv is missing or keeps failing, so position/rtk is silent. Install the package rtklib; the "
        + "log names the cause.");

    /// <summary>The place of a base's site is not that of the fixes.</summary>
    public static readonly Alarm SitePlace = new("site-place", None,
        "The place in site is not that of the fixes, and every rover takes on the error. Correct it, or survey it.");

    private Alarm(string name, AlarmTraits traits, string remedy)
    {
        Name = name;
        Traits = traits;
        Remedy = remedy;
        Index = all.Length;
        Bit = 1L << Index;
        var longer = new Alarm[Index + 1];
        System.Array.Copy(all, longer, Index);
        longer[Index] = this;
        all = longer;
    }

    /// <summary>Every row. Do not change the array.</summary>
    public static Alarm[] All => all;

    /// <summary>As health lists it, such as no-fix.</summary>
    public string Name { get; }

    /// <summary>What it means, and how to mend it.</summary>
    public string Remedy { get; }

    /// <summary>Its place in <see cref="All"/>.</summary>
    public int Index { get; }

    /// <summary>Its bit in an <see cref="AlarmSet"/>, which holds 64.</summary>
    internal readonly long Bit;

    private AlarmTraits Traits { get; }

    /// <summary>Whether it has any of these traits.</summary>
    public bool Is(AlarmTraits trait) => (Traits & trait) != 0;

    /// <summary>Its name.</summary>
    public override string ToString() => Name;

    internal static Alarm Named(string name)
    {
        int index = 0;
        while (all[index].Name != name)
        {
            index++;
        }

        return all[index];
    }
}
