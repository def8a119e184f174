using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable;

/// <summary>How much a gateway may say to the module.</summary>
public enum ModuleAccess
{
    /// <summary>Switches it to NVMX, keeps the saved settings applied, and passes commands on.</summary>
    Managed,

    /// <summary>Passes commands on, and sends nothing of its own.</summary>
    CommandsOnly,

    /// <summary>Never writes to it.</summary>
    Passive,
}

/// <summary>Takes UTC, in milliseconds since 1970.</summary>
public delegate void TimeHandler(long unixMs);

/// <summary>Gives UTC, in milliseconds since 1970.</summary>
public delegate long TimeSource();

/// <summary>What a <see cref="GatewayCore"/> is told at its start.</summary>
public sealed class GatewayOptions
{
    /// <summary>2020-01-01.</summary>
    public const int DefaultWeekFloorUnixDay = ReceiverClock.DefaultWeekFloorUnixDay;

    /// <summary>With every setting at its default.</summary>
    public GatewayOptions()
        : this(new SettingValues(CoreSettings.Table))
    {
    }

    /// <summary>With settings that a host has read.</summary>
    /// <param name="settings">For <see cref="CoreSettings.Table"/>, or a table that continues it.</param>
    public GatewayOptions(SettingValues settings)
    {
        Settings = settings;
        Access = settings.IsOn(CoreSettings.Passive) ? ModuleAccess.Passive : ModuleAccess.Managed;
    }

    /// <summary>What holds until a command says otherwise. Several properties below are views of it.</summary>
    public SettingValues Settings { get; }

    /// <summary>The gateway's name in health.</summary>
    public string HostName { get; init; } = "mc149";

    /// <summary>
    /// Differs for each start of each gateway, so that two with one host name can tell each other apart.
    /// </summary>
    public string RunId { get; init; } = "0";

    /// <summary>How much the gateway may say to the module.</summary>
    public ModuleAccess Access { get; init; }

    /// <summary>Whether every command and all desired settings are refused.</summary>
    public bool RefusesCommands
    {
        get => Settings.IsOn(CoreSettings.NoCommands);
        init => Settings[CoreSettings.NoCommands] = value ? 1 : 0;
    }

    /// <summary>The least time between positions, unless a command has set another.</summary>
    public int IntervalMs
    {
        get => (int)Settings[CoreSettings.Interval];
        init => Settings[CoreSettings.Interval] = value;
    }

    /// <summary>
    /// Publishes only the fixes that the track needs to be true within this, unless a command has set another.
    /// 0 thins nothing; -1 is 10 m on a metered link and 0 on another. It takes the place of the interval.
    /// </summary>
    public int ToleranceMm
    {
        get => (int)Scaled.Or(Settings[CoreSettings.Tolerance], -1);
        init => Settings[CoreSettings.Tolerance] = Scaled.Within(value, 0, int.MaxValue);
    }

    /// <summary>Sends as little as will serve, unless a command has said otherwise.</summary>
    public bool IsMetered
    {
        get => Settings.IsOn(CoreSettings.Metered);
        init => Settings[CoreSettings.Metered] = value ? 1 : 0;
    }

    /// <summary>The day, counted from 1970, on which the window of 1024 GPS weeks starts.</summary>
    public int WeekFloorUnixDay
    {
        get => (int)Settings[CoreSettings.WeekFloor];
        init => Settings[CoreSettings.WeekFloor] = DateSetting.Checked(value);
    }

    /// <summary>Switches off every rule that doubts the receiver, for work on a signal simulator.</summary>
    public bool TrustsReceiver
    {
        get => Settings.IsOn(CoreSettings.TrustReceiver);
        init => Settings[CoreSettings.TrustReceiver] = value ? 1 : 0;
    }

    /// <summary>Where a fixed antenna stands. Fixes elsewhere are withheld.</summary>
    public Site? Site { get => Site.In(Settings); init => Site.Put(value, Settings); }

    /// <summary>
    /// Takes each payload for <see cref="Topics.Event"/>, under the rules of <see cref="IGatewayHost"/>.
    /// </summary>
    public JsonHandler? OnEvent { get; set; }

    /// <summary>Takes each payload for Topics.TimeStats, if there is a pulse.</summary>
    public JsonHandler? OnTimeStats { get; set; }

    /// <summary>
    /// The host's clock. It dates the record of a gateway whose receiver has given no time since the start,
    /// and can speak for NVMX when a module's two protocols are just the leap seconds apart.
    /// </summary>
    public TimeSource? HostTime { get; set; }

    /// <summary>
    /// Takes the time of a believed fix, once a second. It may be seconds off: it serves for dates, not for a clock.
    /// </summary>
    public TimeHandler? OnBelievedTime { get; set; }

    /// <summary>Without one, the raw command is unsupported.</summary>
    public IReceiverObserver? Observer { get; set; }

    /// <summary>Carries out the settings that a host has added to the table.</summary>
    public IHostCommands? HostCommands { get; set; }

    /// <summary>Without one, the checks on ranges and ephemerides never fire.</summary>
    public IEvidenceSource? Evidence { get; init; }

    /// <summary>Gives a height above the sea to epochs that have none.</summary>
    public GeoidModel? Geoid { get; init; }

    /// <summary>
    /// Whether a clock is to be set by the messages' arrival, for want of a pulse. Any step in time is then a jump.
    /// </summary>
    public bool TimesArrivals { get; init; }

    /// <summary>
    /// Whether <see cref="IGatewayHost.SaveSettings"/> only begins the save.
    /// Replies then wait for <see cref="GatewayCore.SettingsSaved"/>.
    /// </summary>
    public bool SavesLater { get; set; }

    /// <summary>
    /// Whether the NVMX of a module that has not answered yet waits up to 3 s for that answer. Without this,
    /// an epoch or two from a new module that is found in NVMX can go out before it has been compared.
    /// </summary>
    public bool AwaitsModule { get; init; }

    /// <summary>A longer document of desired settings is rejected unread. At most 65,536, as it is at first.</summary>
    public int MaxDesiredBytes { get; init; } = CommandParser.MaxDesiredBytes;

    /// <summary>
    /// Whether the fleet's document is taken though it has keys that are not in the table, as it will for a gateway
    /// that has fewer settings than its fleet. A reply names them.
    /// </summary>
    public bool PassesOverUnknownFleetKeys { get; init; }

    /// <summary>Whether the host hands over edges, so that their lack is an alarm.</summary>
    public bool HasPulse { get; init; }

    /// <summary>How long the edge takes from the module to the host.</summary>
    public long PulseDelayNs
    {
        get => Settings[CoreSettings.PpsDelay];
        init => Settings[CoreSettings.PpsDelay] = value;
    }

    /// <summary>How far an edge may be from its expected time. At most 100 ms.</summary>
    public long PulseToleranceNs { get; init; } = 5_000_000;
}
