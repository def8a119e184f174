using static Mc149.Protocol.Portable.Faults.AlarmTraits;

namespace Mc149.Protocol.Portable.Faults;

/// <summary>
/// Something that can be wrong. Its static fields are the table of all alarms, in the order of health's list.
/// </summary>
public sealed class Alarm
{
    private static Alarm[] all = new Alarm[0];

    // The first 31 rows are the bits of the Alarms enum, so a new row goes at the end.
    public static readonly Alarm NoPort = new("no-port", Down | UsualAtStart | LoggedByHost,
        "The serial port is not open. Check the USB cable and the port setting; the command log names the cause.");
    public static readonly Alarm NoData = new("no-data", Down | UsualAtStart,
        "The port is open but silent. Check the module's power, and that no other program reads the port.");
    public static readonly Alarm NoFrames = new("no-frames", Down,
        "Bytes arrive but no frames: a wrong baud rate or another device. The module talks at 230400 8N1;"
        + " for another receiver, set baud.");
    public static readonly Alarm NoisyLink = new("noisy-link", None,
        "Frames fail their checksums. Check the cable, and that no other program reads the port.");
    public static readonly Alarm NoFix = new("no-fix", UsualAtStart,
        "The receiver has no fix. A cold start takes 30 s. Check the view of the sky, and with the power off, the "
        + "antenna.");
    public static readonly Alarm SuspectFix = new("suspect-fix", Withholds,
        "The receiver distrusts its solution, so coordinates are withheld. Look for interference or reflections.");
    public static readonly Alarm LeapUnknown = new("leap-unknown", None,
        "The leap second count is not known yet, so 18 is assumed and chrony gets nothing. Wait up to 12.5 minutes.");
    public static readonly Alarm SettingsNotApplied = new("settings-not-applied", None,
        "The module does not answer or follow commands. Check the transmit line, or set passive.");
    public static readonly Alarm PpsLost = new("pps-lost", None,
        "No pulse arrives. Check the wire from XW1 and the pps setting.");
    public static readonly Alarm PpsUnpaired = new("pps-unpaired", None,
        "Edges arrive but match no second. Check pps-edge, noise on the wire, and delay on the serial link.");
    public static readonly Alarm DuplicateId = new("duplicate-id", None,
        "Another gateway publishes on these topics. Give each its own id.");
    public static readonly Alarm PpsSourceFailed = new("pps-source-failed", LoggedByHost,
        "The pulse source cannot be opened. Check the pps setting and its permissions; the command log names why.");
    public static readonly Alarm ChronyUnreachable = new("chrony-unreachable", LoggedByHost,
        "chrony's socket takes no samples. Start chronyd with a refclock SOCK line, and check the socket's "
        + "permissions.");
    public static readonly Alarm SettingsCorrupt = new("settings-corrupt", LoggedByHost | PastEvent,
        "The saved settings were unreadable and are set aside. Send the settings again.");
    public static readonly Alarm SettingsUnsaved = new("settings-unsaved", LoggedByHost,
        "Settings cannot be saved, so a restart would lose them. Check the state folder's space and permissions.");
    public static readonly Alarm SpoolCorrupt = new("spool-corrupt", LoggedByHost | PastEvent,
        "A spool was damaged. What was whole is still sent, and the rest counts as dropped. Check the storage card.");
    public static readonly Alarm SpoolUnwritable = new("spool-unwritable", LoggedByHost,
        "The spool cannot be written, so the backlog waits in memory. Check the state folder's space and "
        + "permissions.");
    public static readonly Alarm SpoolFull = new("spool-full", LoggedByHost,
        "A backlog reached its limit and its oldest messages were dropped. Raise spool-size or interval.");
    public static readonly Alarm PublishDenied = new("publish-denied", LoggedByHost,
        "The broker refuses positions, which wait in the spool, or events, which are dropped. Check its access list.");
    public static readonly Alarm RecordFailed = new("record-failed", LoggedByHost,
        "The raw stream cannot be recorded. Check the record folder's space and permissions.");
    public static readonly Alarm PublishThrottled = new("publish-throttled", LoggedByHost,
        "The broker's quota or a slow link holds positions back in the spool. If it lasts, lower the rate or set "
        + "interval.");
    public static readonly Alarm PublishOversize = new("publish-oversize", LoggedByHost,
        "Positions are over the broker's limit of size, and wait in the spool. Raise the limit to 2 kB or more.");
    public static readonly Alarm PublishStalled = new("publish-stalled", LoggedByHost,
        "Positions are not reaching the broker, and wait in the spool. Check the network and the broker.");
    public static readonly Alarm ProtocolMismatch = new("protocol-mismatch", Withholds,
        "The module's NVMX is not as this program reads it; the commands log and doctor say more. The command"
        + " protocol nmea ends the alarm, and protocol nvmx compares again. If only one system's ranges are at fault,"
        + " leave it out with constellation. Report it with the file that doctor --bundle writes.");
    public static readonly Alarm Spoofing = new("spoofing", Withholds,
        "The signals are not those of a real sky, so positions and time are withheld. "
        + "The event's evidence says why. Look for a transmitter nearby; to overrule a check, set checks.");
    public static readonly Alarm OffSite = new("off-site", Withholds,
        "The fix is away from the site, and is withheld. Suspect a spoofer or reflections; if the antenna has "
        + "moved, set site or site-radius anew.");
    public static readonly Alarm TimeJump = new("time-jump", Withholds,
        "The receiver's time has stepped, so positions and time are withheld until it returns or lasts, ten minutes"
        + " at most. Suspect a spoofer.");
    public static readonly Alarm PositionJump = new("position-jump", Withholds,
        "The position has moved as no vehicle can, and is withheld until it returns or lasts, ten minutes at most. "
        + "Suspect a spoofer.");
    public static readonly Alarm Frozen = new("frozen", None,
        "The receiver repeats one epoch, which is not published again. Switch the module off and on.");
    public static readonly Alarm WeakSignal = new("weak-signal", None,
        "The signals have collapsed across the sky: jamming, a tunnel or an antenna fault. If it lasts, switch the "
        + "power off and check the antenna.");
    public static readonly Alarm PpsOffSecond = new("pps-off-second", None,
        "The receiver's epochs do not fall on the whole second, so no edge can be paired with one. The wiring is "
        + "not at fault. Try rate 10, and send us a recording.");

    public static readonly Alarm DesiredRejected = new("desired-rejected", None,
        "The desired settings are not sound, so the earlier ones stay. The cause is on reply; "
        + "mc149 desire mends them.");

    public static readonly Alarm ClockOff = new("clock-off", None,
        "The host's clock is, or in holdover may be, further from true time than time-limit. Check chrony and the "
            + "pulse.");

    public static readonly Alarm AntennaDegraded = new("antenna-degraded", None,
        "The signals are weaker than usual here, or a part of the sky is newly blocked. Check the antenna, its cable "
        + "and its view; if the change is to stay, send accept-sky.");

    public static readonly Alarm NoRanges = new("no-ranges", None,
        "RTCM is asked for, but the module sends no ranges under NMEA or at 20 Hz. Send protocol nvmx, and rate 1 or "
            + "10. If protocol-mismatch is up, that is the cause.");

    public static readonly Alarm NtripPushFailed = new("ntrip-push-failed", LoggedByHost,
        "The caster of ntrip-push does not take the corrections. Check its address, mount point and password; "
        + "the command log names the cause.");

    public static readonly Alarm SurveyFailed = new("survey-failed", None,
        "The antenna moved during the survey. Fix it in place and send survey again, or survey off.");

    public static readonly Alarm StateCorrupt = new("state-corrupt", LoggedByHost | PastEvent,
        "What the gateway remembers was damaged. The command log says whether a good copy was left; if not, the "
        + "odometer, the survey and the usual sky begin anew. Check the storage card.");

    public static readonly Alarm StateUnsaved = new("state-unsaved", LoggedByHost,
        "What the gateway remembers cannot be saved, so a restart would rewind the odometer and the survey. "
        + "Check the state folder's space and permissions.");

    public static readonly Alarm ZonesUnreadable = new("zones-unreadable", LoggedByHost,
        "The zones file cannot be read, so the last good zones stay in force. The command log names the cause. "
        + "Mend the file and restart, or send zones with mc149 desire.");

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

    public string Name { get; }

    /// <summary>What it means, and how to mend it.</summary>
    public string Remedy { get; }

    /// <summary>Its place in <see cref="All"/>.</summary>
    public int Index { get; }

    /// <summary>Its bit in an <see cref="AlarmSet"/>, which holds 64.</summary>
    internal readonly long Bit;

    private AlarmTraits Traits { get; }

    public bool Is(AlarmTraits trait) => (Traits & trait) != 0;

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
