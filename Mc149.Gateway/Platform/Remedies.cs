using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Platform;

/// <summary>What each alarm means and how to mend it, for the log, the doctor and the dashboard.</summary>
internal static class Remedies
{
    public static IEnumerable<Alarms> Each(Alarms alarms) => Enumerable.Range(0, 31)
        .Select(bit => (Alarms)(1 << bit))
        .Where(alarm => (alarms & alarm) != 0 && For(alarm) != "");

    public static string For(Alarms alarm) => alarm switch
    {
        Alarms.NoPort =>
            "The serial port is not open. Check the USB cable and the port setting; the log names the cause.",
        Alarms.NoData =>
            "The port is open but silent. Check the module's power, and that no other program reads the port.",
        Alarms.NoFrames =>
            "Bytes arrive but no frames: a wrong baud rate or another device. The module talks at 230400 8N1.",
        Alarms.NoisyLink =>
            "Frames fail their checksums. Check the cable, and that no other program reads the port.",
        Alarms.NoFix =>
            "The receiver has no fix. "
            + "A cold start takes 30 s. Check the view of the sky, and with the power off, the antenna.",
        Alarms.SuspectFix =>
            "The receiver distrusts its solution, so coordinates are withheld. Look for interference or reflections.",
        Alarms.LeapUnknown =>
            "The leap second count is not known yet, so 18 is assumed and chrony gets nothing. "
            + "Wait up to 12.5 minutes.",
        Alarms.SettingsNotApplied =>
            "The module does not answer or follow commands. Check the transmit line, or set passive.",
        Alarms.PpsLost =>
            "No pulse arrives. Check the wire from XW1 and the pps setting.",
        Alarms.PpsUnpaired =>
            "Edges arrive but match no second. Check pps-edge, noise on the wire, and delay on the serial link.",
        Alarms.DuplicateId =>
            "Another gateway publishes on these topics. Give each its own id.",
        Alarms.PpsSourceFailed =>
            "The pulse source cannot be opened. Check the pps setting and its permissions; the log names the cause.",
        Alarms.ChronyUnreachable =>
            "chrony's socket takes no samples. "
            + "Start chronyd with a refclock SOCK line, and check the socket's permissions.",
        Alarms.SettingsCorrupt =>
            "The saved settings were unreadable and are set aside. Send the settings again.",
        Alarms.SettingsUnsaved =>
            "Settings cannot be saved, so a restart would lose them. Check the state folder's space and permissions.",
        Alarms.SpoolCorrupt =>
            "The spool was unreadable and is set aside in the state folder. Check the storage card.",
        Alarms.SpoolUnwritable =>
            "The spool cannot be written, so the backlog waits in memory. "
            + "Check the state folder's space and permissions.",
        Alarms.SpoolFull =>
            "The backlog reached its limit and the oldest positions were dropped. Raise spool-size or interval.",
        Alarms.PublishDenied =>
            "The broker refuses this gateway's positions, which wait in the spool. Check the broker's access list.",
        Alarms.RecordFailed =>
            "The raw stream cannot be recorded. Check the record folder's space and permissions.",
        Alarms.PublishThrottled =>
            "The broker's quota or a slow link holds positions back in the spool. "
            + "If it lasts, lower the rate or set interval.",
        Alarms.PublishOversize =>
            "Positions are over the broker's limit of size, and wait in the spool. Raise the limit to 2 kB or more.",
        Alarms.PublishStalled =>
            "Positions are not reaching the broker, and wait in the spool. Check the network and the broker.",
        Alarms.ProtocolMismatch =>
            "The module's NVMX is not as this program reads it. "
            + "Send the command protocol nmea, and send us a recording made with record.",
        Alarms.Spoofing =>
            "The signals are not those of a real sky, so positions and time are withheld. "
            + "Look for a transmitter nearby; on a signal simulator, set trust-receiver.",
        Alarms.OffSite =>
            "The fix is away from the site, and is withheld. "
            + "Suspect a spoofer or reflections; if the antenna has moved, set site or site-radius anew.",
        Alarms.TimeJump =>
            "The receiver's time has stepped, so positions and time are withheld "
            + "until it returns or lasts, ten minutes at most. Suspect a spoofer.",
        Alarms.PositionJump =>
            "The position has moved as no vehicle can, and is withheld "
            + "until it returns or lasts, ten minutes at most. Suspect a spoofer.",
        Alarms.Frozen =>
            "The receiver repeats one epoch, which is not published again. Switch the module off and on.",
        Alarms.WeakSignal =>
            "The signals have collapsed across the sky: jamming, a tunnel or an antenna fault. "
            + "If it lasts, switch the power off and check the antenna.",
        Alarms.PpsOffSecond =>
            "The receiver's epochs do not fall on the whole second, so no edge can be paired with one. "
            + "The wiring is not at fault. Try rate 10, and send us a recording.",
        _ => "",
    };
}
