using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Service.Travel;
using static Mc149.Protocol.Portable.Settings.SettingUse;

namespace Mc149.Gateway.Service;

/// <summary>The settings of the Linux service, which continue the core's.</summary>
internal static class HostSettings
{
    private const SettingUse Remote = Config | SettingUse.Command | Saved;

    public static readonly SettingTable Table = new(CoreSettings.Table);

    public static readonly Setting Port = Text(
        "port", "DEV", "The module's serial port, a pattern with *, or auto, which run and doctor use unless told.");

    public static readonly Setting Baud = Table.Add(Config, new NumberSetting(
        "baud", Termios.Bauds.Min(), Termios.Bauds.Max(), "baud", "The port's speed, for another NMEA receiver.")
    {
        Only = [.. Termios.Bauds.Select(baud => $"{baud}")],
        Default = $"{Termios.ModuleBaud}",
    });

    public static readonly Setting Id = Text(
        "id", "NAME", "The gateway's name. Its topics are under mc149/NAME, or under topic-root/NAME.");

    public static readonly Setting IdFrom = Table.Add(Config, new ChoiceSetting(
        "id-from",
        ["user", "certificate", "host"],
        "Takes the id from the broker's user name, the certificate's common name or the host's name."));

    public static readonly Setting Broker = Text(
        "broker", "URL", "mqtt://, mqtts://, ws:// or wss://, with an optional user name.", "mqtt://localhost:1883");

    public static readonly Setting User = Text("user", "NAME", "The user name for the broker, if the URL has none.");

    public static readonly Setting Password = Table.Add(Config | Secret, new TextSetting(
        "password", "TEXT", "The broker's password."));

    public static readonly Setting PasswordFile = Text(
        "password-file", "FILE", "A file that holds the broker's password.");

    public static readonly Setting CaFile = Text(
        "ca-file", "FILE", "Trusts the authorities in this PEM file in place of the system's.");

    public static readonly Setting CertFile = Text("cert-file", "FILE", "A client certificate, in PEM.");

    public static readonly Setting KeyFile = Text(
        "key-file", "FILE", "Its private key, in PEM, unless cert-file holds it.");

    public static readonly Setting MqttVersion = Table.Add(Config, new ChoiceSetting(
        "mqtt-version", ["5", "3.1.1", "auto"], "5, 3.1.1 or auto, which tries both.")
    { Default = "auto" });

    public static readonly Setting ClientId = Text(
        "client-id", "NAME", "The MQTT client id, for a broker that wants a certain one. Default: random.");

    public static readonly Setting TopicRoot = Text(
        "topic-root", "PATH", "Where the fleet's topics are; it may hold /.", Topics.FleetRoot);

    public static readonly Setting Alpn = Text(
        "alpn", "NAME", "The protocol to ask for in the TLS handshake, for MQTT on port 443.");

    public static readonly Setting Pps = Text("pps", "SOURCE", "The pulse: gpio:CHIP:LINE, /dev/ppsN or pipe:PATH.");

    public static readonly Setting Chrony = Text(
        "chrony", "PATH", "chrony's refclock SOCK socket. Without pps it gets the time from the messages' arrival.");

    public static readonly Setting Gpsd = Text(
        "gpsd", "HOST:PORT", "Serves gpsd's protocol there, such as at 2947. A bare port means loopback.");

    public static readonly Setting Nmea = Text(
        "nmea", "HOST:PORT", "Serves NMEA 0183 over TCP there, such as at 0.0.0.0:10110.");

    public static readonly Setting Rtcm = Text("rtcm", "HOST:PORT", "Serves RTCM 3 over plain TCP there.");

    public static readonly Setting RtcmTopic =
        Table.Add(Config, new SwitchSetting("rtcm-topic", "Publishes RTCM 3 on raw/rtcm."));

    public static readonly Setting RtcmMsm = Table.Add(Config, new ChoiceSetting(
        "rtcm-msm", ["7", "4"], "7, or 4 for smaller messages without Doppler.")
    { Default = "7" });

    public static readonly Setting Ntrip =
        Text("ntrip", "HOST:PORT", "Serves RTCM 3 there as an NTRIP caster. The mount point is the id, or MC149.");

    public static readonly Setting NtripPasswordFile =
        Text("ntrip-password-file", "FILE", "Who may use it: USER:PASSWORD, or a password alone, on each line.");

    public static readonly Setting NtripOpen =
        Table.Add(Config, new SwitchSetting("ntrip-open", "Lets the caster listen beyond loopback with no password."));

    public static readonly Setting NtripPush =
        Text("ntrip-push", "URL", "Feeds another caster: ntrip://HOST:PORT/MOUNT, with USER@ for NTRIP 2.");

    public static readonly Setting NtripPushPasswordFile =
        Text("ntrip-push-password-file", "FILE", "A file that holds that caster's password.");

    public static readonly Setting Corrections = Text(
        "corrections",
        "URL",
        "Makes it a rover: ntrip://[USER@]HOST:PORT/MOUNT, ntrips:// for TLS, tcp://HOST:PORT or gateway:ID.");

    public static readonly Setting CorrectionsPasswordFile =
        Text("corrections-password-file", "FILE", "A file that holds the password for that caster.");

    public static readonly Setting CorrectionsCaFile = Text(
        "corrections-ca-file", "FILE", "For ntrips://, trusts the authorities in this PEM file, not the system's.");

    public static readonly Setting CorrectionsGga = Table.Add(Config, new SwitchSetting(
        "corrections-gga", "Sends the rover's place to that source even if no source table asks for it."));

    public static readonly Setting Led = Text("led", "CHIP:LINE", "A GPIO line for a status LED.");

    public static readonly Setting StateDir = Text(
        "state-dir", "DIR", "Saved settings and spools. Default: systemd's, else ~/.local/state/mc149[/id-NAME].");

    // Six decimals of a megabyte make the value a count of bytes.
    public static readonly Setting SpoolSize = Table.Add(Config, new NumberSetting(
        "spool-size", 0.05, 1e6, "MB", "The spool's limit.")
    { Decimals = 6, Default = "256" });

    public static readonly Setting BacklogRate = Table.Add(Config, new NumberSetting(
        "backlog-rate", 1, 100_000, "", "Positions a second at which a backlog drains.")
    { Default = "200" });

    public static readonly Setting Record = Text("record", "DIR", "Keeps the raw stream there, in hourly files.");

    public static readonly Setting RecordSize = Table.Add(Config, new NumberSetting(
        "record-size", 0.01, 1e7, "MB", "That folder's limit; the oldest go.")
    { Decimals = 6, Default = "1000" });

    public static readonly Setting HomeAssistant = Table.Add(Config, new SwitchSetting(
        "home-assistant", "Announces the gateway to Home Assistant."));

    public static readonly Setting Trips =
        Table.Add(Remote, new SwitchSetting("trips", "Reports the start and end of each trip, and keeps an odometer."));

    public static readonly Setting StopTime = Table.Add(Remote, new NumberSetting(
        "stop-time", 1, 86_400, "seconds", "A trip ends after so long at rest.")
    { Default = "180" });

    /// <summary>A path on the gateway itself; over the broker, the GeoJSON.</summary>
    public static readonly Setting Zones = Table.Add(Remote, new TextSetting(
        "zones", "FILE", "Reports entering and leaving the zones in this GeoJSON.")
    { TakesObject = true, Parser = ZoneText.Parse });

    // Three decimals make the value metres an hour.
    public static readonly Setting SpeedLimit = Table.Add(Remote, new NumberSetting(
        "speed-limit", 1, 2000, "kmh", "Reports each spell of 3 s or more above this speed.")
    { Decimals = 3, CanBeOff = true });

    public static readonly Setting Odometer = Table.Add(SettingUse.Command | HostState, new NumberSetting(
        "odometer", 0, 1e10, "metres", "Sets the odometer to the vehicle's own."));

    public static readonly Setting ConfigQuery = Table.Add(SettingUse.Command, new SwitchSetting(
        "config", "Asks for every setting in force.")
    { IsAction = true });

    public static readonly Setting LogQuery = Table.Add(SettingUse.Command, new NumberSetting(
        "log", 1, LogFile.MostLines, "", "Asks for the last lines of the log."));

    public static readonly Setting DoctorQuery = Table.Add(SettingUse.Command, new SwitchSetting(
        "doctor", "Asks for what can be checked while it runs.")
    { IsAction = true });

    public static readonly Setting Survey = Table.Add(SettingUse.Command | HostState, new NumberSetting(
        "survey", 1, 2_592_000, "seconds", "Averages the believed fixes of so long.")
    { CanBeOff = true });

    public static readonly Setting AcceptSky = Table.Add(SettingUse.Command | HostState, new SwitchSetting(
        "accept-sky", "Takes the present signal strengths as the usual ones.")
    { IsAction = true });

    private static Setting Text(string name, string placeholder, string help, string? usual = null) =>
        Table.Add(Config, new TextSetting(name, placeholder, help) { Default = usual });
}
