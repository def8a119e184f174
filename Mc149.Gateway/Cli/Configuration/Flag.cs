namespace Mc149.Gateway.Cli.Configuration;

/// <summary>
/// A setting: a flag, a key of the config file and an MC149_ variable, all by one name. A null Value makes it a switch.
/// </summary>
internal sealed record Flag(string Name, string? Value, string Help)
{
    public static readonly Flag Config = new("config", "FILE",
        "The config file. Default: /etc/mc149/mc149.conf if present.");
    public static readonly Flag Port = new("port", "DEV",
        "The module's serial port, a pattern with *, or auto, which run and doctor use unless told.");
    public static readonly Flag Id = new("id", "NAME",
        "The gateway's name. Its topics are under mc149/NAME, or under topic-root/NAME.");
    public static readonly Flag Broker = new("broker", "URL",
        "mqtt://, mqtts://, ws:// or wss://, with an optional user name. Default: mqtt://localhost:1883.");
    public static readonly Flag User = new("user", "NAME",
        "The user name for the broker, if the URL has none.");
    public static readonly Flag PasswordFile = new("password-file", "FILE",
        "A file that holds the broker's password.");
    public static readonly Flag CaFile = new("ca-file", "FILE",
        "Trusts the authorities in this PEM file in place of the system's.");
    public static readonly Flag CertFile = new("cert-file", "FILE",
        "A client certificate, in PEM.");
    public static readonly Flag KeyFile = new("key-file", "FILE",
        "Its private key, in PEM, unless cert-file holds it.");
    public static readonly Flag MqttVersion = new("mqtt-version", "VERSION",
        "5, 3.1.1 or auto (the default), which tries both.");
    public static readonly Flag ClientId = new("client-id", "NAME",
        "The MQTT client id, for a broker that wants a certain one. Default: random.");
    public static readonly Flag TopicRoot = new("topic-root", "PATH",
        "Where the fleet's topics are; it may hold /. Default: mc149.");
    public static readonly Flag Alpn = new("alpn", "NAME",
        "The protocol to ask for in the TLS handshake, for MQTT on port 443.");
    public static readonly Flag Interval = new("interval", "SECONDS",
        "The least time between positions. Default: 0, every epoch.");
    public static readonly Flag Tolerance = new("tolerance", "METRES",
        "Gives only the fixes that the track needs to be true within this distance.");
    public static readonly Flag Metered = new("metered", null,
        "For a small data plan: a tolerance of 10 m, rare health, and no time or sky.");
    public static readonly Flag Passive = new("passive", null,
        "Never writes to the port, and refuses module commands.");
    public static readonly Flag NoCommands = new("no-commands", null,
        "Refuses every command.");
    public static readonly Flag WeekFloor = new("week-floor", "DATE",
        "The start of the window of 1024 GPS weeks. Default: 2020-01-01.");
    public static readonly Flag Site = new("site", "LAT,LON",
        "Where a fixed antenna stands, in degrees. Fixes elsewhere are withheld.");
    public static readonly Flag SiteRadius = new("site-radius", "METRES",
        "How far from the site a fix may lie. Default: 25.");
    public static readonly Flag TrustReceiver = new("trust-receiver", null,
        "Switches off the rules against jumps and spoofing, for a signal simulator.");
    public static readonly Flag Pps = new("pps", "SOURCE",
        "The pulse: gpio:CHIP:LINE, /dev/ppsN or pipe:PATH.");
    public static readonly Flag PpsEdge = new("pps-edge", "EDGE",
        "rising (the default) or falling.");
    public static readonly Flag PpsDelay = new("pps-delay", "NS",
        "The delay of the pulse's cable, in nanoseconds. Default: 0.");
    public static readonly Flag Chrony = new("chrony", "PATH",
        "chrony's refclock SOCK socket. Without pps it gets the time from the messages' arrival.");
    public static readonly Flag Gpsd = new("gpsd", "HOST:PORT",
        "Serves gpsd's protocol there, such as at 2947. A bare port means loopback.");
    public static readonly Flag Nmea = new("nmea", "HOST:PORT",
        "Serves NMEA 0183 over TCP there, such as at 0.0.0.0:10110.");
    public static readonly Flag Led = new("led", "CHIP:LINE",
        "A GPIO line for a status LED.");
    public static readonly Flag StateDir = new("state-dir", "DIR",
        "Saved settings and the spool. Default: systemd's, else ~/.local/state/mc149.");
    public static readonly Flag SpoolSize = new("spool-size", "MB",
        "The spool's limit. Default: 256.");
    public static readonly Flag BacklogRate = new("backlog-rate", "N",
        "Positions a second at which a backlog drains. Default: 200.");
    public static readonly Flag Record = new("record", "DIR",
        "Keeps the raw stream there, in hourly files.");
    public static readonly Flag RecordSize = new("record-size", "MB",
        "The limit of that folder; past it the oldest files go. Default: 1000.");
    public static readonly Flag HomeAssistant = new("home-assistant", null,
        "Announces the gateway to Home Assistant.");

    /// <summary>No flag: the list of processes would show it.</summary>
    public static readonly Flag Password = new("password", "TEXT",
        "The broker's password.");

    public static readonly Flag[] ForBroker =
        [Config, Broker, User, PasswordFile, CaFile, CertFile, KeyFile, MqttVersion, ClientId, TopicRoot, Alpn];

    public static readonly Flag[] ForTrust = [Site, SiteRadius, TrustReceiver];

    public static readonly Flag[] ForRun =
    [
        Port, Id, .. ForBroker, Interval, Tolerance, Metered, Passive, NoCommands, WeekFloor, .. ForTrust,
        Pps, PpsEdge, PpsDelay, Chrony, Gpsd, Nmea, Led,
        StateDir, SpoolSize, BacklogRate, Record, RecordSize, HomeAssistant,
    ];

    /// <summary>The keys of the config file, which all commands share.</summary>
    public static readonly Flag[] Keys = [.. ForRun.Where(flag => flag != Config), Password];

    public string Variable => "MC149_" + Name.ToUpperInvariant().Replace('-', '_');
}
