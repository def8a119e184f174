using Mc149.Protocol.Portable.Text;
using static Mc149.Protocol.Portable.Settings.SettingUse;

namespace Mc149.Protocol.Portable.Settings;

/// <summary>The settings that the core acts on.</summary>
public static class CoreSettings
{
    /// <summary>The value of <see cref="Protocol"/> for NVMX. Any other is a mask of NMEA sentences.</summary>
    internal const long Nvmx = (long)Nmea.Sentences.None;

    /// <summary>All of them. A host's own table continues it.</summary>
    public static readonly SettingTable Table = new(null);

    /// <summary>The module's epochs a second: 1, 10 or 20.</summary>
    public static readonly Setting Rate = Table.Add(Config | Command | Saved | Module, new NumberSetting(
        "rate", 1, 20, "", "The module's epochs a second: 1, 10 or 20.")
    { Only = new[] { "1", "10", "20" } });

    /// <summary>The module's systems: 1 both, 2 GPS, 3 GLONASS.</summary>
    public static readonly Setting Constellation = Table.Add(Config | Command | Saved | Module, new ChoiceSetting(
        "constellation", new[] { "both", "gps", "glonass" }, "The module's systems: both, gps or glonass.")
    { FirstValue = 1 });

    /// <summary>Whether the module checks its own ranges.</summary>
    public static readonly Setting Raim = Table.Add(Config | Command | Saved | Module, new SwitchSetting(
        "raim", "The module's own check of its ranges: on or off."));

    /// <summary>0 for NVMX, or else the <see cref="Nmea.Sentences"/> to send.</summary>
    public static readonly Setting Protocol = Table.Add(Config | Command | Saved | Module, new ProtocolSetting());

    /// <summary>See <see cref="TryFoldSentences"/>.</summary>
    public static readonly Setting Sentences = Table.Add(Config | Command | Desired, new ListSetting(
        "sentences", new[] { "GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "ZDA" }, "The module's NMEA sentences."));

    /// <summary>Asks for the module's serial number and firmware.</summary>
    public static readonly Setting Info = Table.Add(Command | Module, new SwitchSetting(
        "info", "Asks for the module's serial number and firmware.")
    { IsAction = true });

    /// <summary>The least milliseconds between positions.</summary>
    public static readonly Setting Interval = Table.Add(Config | Command | Saved, new NumberSetting(
        "interval", 0, 86_400, "seconds", "The least time between positions.")
    { Decimals = 3, Default = "0" });

    /// <summary>The millimetres within which a thinned track stays true; 0 thins nothing.</summary>
    public static readonly Setting Tolerance = Table.Add(Config | Command | Saved, new NumberSetting(
        "tolerance", 0.1, 10_000, "metres", "Gives only the fixes that the track needs to be true within this.")
    { Decimals = 3, CanBeOff = true });

    /// <summary>Whether to send as little as will serve.</summary>
    public static readonly Setting Metered = Table.Add(Config | Command | Saved, new SwitchSetting(
        "metered", "For a small data plan: a tolerance of 10 m, rare health, and no time or sky."));

    /// <summary>The seconds for which everything is sent, whatever the pace.</summary>
    public static readonly Setting Live = Table.Add(Command, new NumberSetting(
        "live", 0, 3600, "seconds", "Sends everything for so long.")
    { CanBeOff = true });

    /// <summary>The seconds for which the module's bytes are streamed.</summary>
    public static readonly Setting Raw = Table.Add(Command, new NumberSetting(
        "raw", 0, 3600, "seconds", "Streams the module's bytes for so long.")
    { CanBeOff = true });

    /// <summary>Forgets what commands have set.</summary>
    public static readonly Setting Reset = Table.Add(Command, new SwitchSetting(
        "reset", "Forgets what commands have set.")
    { IsAction = true });

    /// <summary>Whether the port is never written to.</summary>
    public static readonly Setting Passive = Table.Add(Config, new SwitchSetting(
        "passive", "Never writes to the port, and refuses module commands."));

    /// <summary>Whether every command is refused.</summary>
    public static readonly Setting NoCommands = Table.Add(Config, new SwitchSetting(
        "no-commands", "Refuses every command."));

    /// <summary>The day, counted from 1970, on which the window of 1024 GPS weeks starts.</summary>
    public static readonly Setting WeekFloor = Table.Add(Config, new DateSetting(
        "week-floor", "The start of the window of 1024 GPS weeks.")
    { Default = "2020-01-01" });

    /// <summary>Where a fixed antenna stands, as <see cref="Coordinates"/>.</summary>
    public static readonly Setting Site = Table.Add(Config | Command | Saved, new PlaceSetting(
        "site", "Where a fixed antenna stands, in degrees. Fixes elsewhere are withheld. A height makes it a base."));

    /// <summary>How many millimetres from the site a fix may lie.</summary>
    public static readonly Setting SiteRadius = Table.Add(Config | Command | Saved, new NumberSetting(
        "site-radius", 1, 1_000_000, "metres", "How far from the site a fix may lie.")
    {
        Decimals = 3,
        Default = "25",
    });

    /// <summary>The <see cref="Faults.CheckLevel"/> of each check.</summary>
    public static readonly Setting Checks = Table.Add(Config | Command | Saved, new ChecksSetting(
        "checks", "Sets checks to off, warn or withhold, such as flat-sky=warn,residuals=off."));

    /// <summary>Whether every check is off.</summary>
    public static readonly Setting TrustReceiver = Table.Add(Config, new SwitchSetting(
        "trust-receiver", "Switches off every check, for a signal simulator."));

    /// <summary>The edge that marks the second: 0 rising, 1 falling.</summary>
    public static readonly Setting PpsEdge = Table.Add(Config, new ChoiceSetting(
        "pps-edge", new[] { "rising", "falling" }, "rising or falling.")
    { Default = "rising" });

    /// <summary>The nanoseconds that an edge takes to reach the host.</summary>
    public static readonly Setting PpsDelay = Table.Add(Config | Command | Saved, new NumberSetting(
        "pps-delay", -1e8, 1e8, "ns", "The delay of the pulse's cable, in nanoseconds.")
    { Default = "0" });

    /// <summary>The error of the host's clock, in nanoseconds, past which clock-off is raised.</summary>
    public static readonly Setting TimeLimit = Table.Add(Config | Command | Saved, new NumberSetting(
        "time-limit", 1, 1e12, "ns", "Raises clock-off when the host's clock is further than this from true time.")
    { CanBeOff = true });

    /// <summary>Tells one issue of the desired settings from the next.</summary>
    public static readonly Setting Revision = Table.Add(Desired, new NumberSetting(
        "revision", 0, 1e15, "", "Tells one issue of the desired settings from the next."));

    // The documents of desired settings are saved as they came, in one write with the commands that they replace.
    internal static readonly Setting OwnDocument = Table.Add(Saved, new TextSetting("desired", "JSON", ""));
    internal static readonly Setting FleetDocument = Table.Add(Saved, new TextSetting("fleet-desired", "JSON", ""));

    // Set only while a document's revision is lower than that of the one before it.
    internal static readonly Setting OwnRevertedFrom =
        Table.Add(Saved, new NumberSetting("reverted-from", 0, 1e15, "", ""));

    internal static readonly Setting FleetRevertedFrom =
        Table.Add(Saved, new NumberSetting("fleet-reverted-from", 0, 1e15, "", ""));

    /// <summary>Makes a layer's sentences part of its protocol. False if that is NVMX, which has none.</summary>
    public static bool TryFoldSentences(SettingValues values)
    {
        if (!values.Has(Sentences))
        {
            return true;
        }

        bool isNvmx = values.Has(Protocol) && values[Protocol] == Nvmx;

        // RMC is the module's least set, and the only sure source of the date.
        values[Protocol] = (values[Sentences] << 1) | (long)Nmea.Sentences.Rmc;
        values.Put(Sentences, null);
        return !isNvmx;
    }

    private sealed class ProtocolSetting()
        : ChoiceSetting("protocol", new[] { "nvmx", "nmea" }, "What the module speaks: nvmx, as by default, or nmea.")
    {
        public override object? Parse(string text) =>
            base.Parse(text) is long isNmea ? isNmea * (long)Nmea.Sentences.All : null;

        internal override void Write(JsonWriter json, SettingValues values)
        {
            json.Name(Name, WordFor(values[this] == Nvmx ? 0 : 1));
            if (values[this] != Nvmx)
            {
                ((ListSetting)Sentences).Write(json, values[this] >> 1);
            }
        }
    }
}
