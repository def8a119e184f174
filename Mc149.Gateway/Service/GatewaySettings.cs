using System.Net;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Receiver.Gpio;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gnss.Geoid;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gateway.Service;

/// <summary>All that one gateway is told, already checked.</summary>
internal sealed record GatewaySettings(string Port, BrokerSettings Broker, string StateFolder)
{
    public const int DefaultSpoolMegabytes = 256;
    public const int DefaultBacklogRate = 200;
    public const int DefaultRecordMegabytes = 1000;

    public string? Id { get; init; }

    public string TopicRoot { get; init; } = Topics.FleetRoot;

    public Topics Topics => new(Id, TopicRoot);

    public string HostName { get; init; } = Environment.MachineName;

    public bool IsPassive { get; init; }

    public bool RefusesCommands { get; init; }

    public int IntervalMs { get; init; }

    public int? ToleranceMm { get; init; }

    public bool IsMetered { get; init; }

    public int WeekFloorUnixDay { get; init; } = GatewayOptions.DefaultWeekFloorUnixDay;

    public Site? Site { get; init; }

    public bool TrustsReceiver { get; init; }

    public PulseSettings? Pulse { get; init; }

    public long PulseDelayNs { get; init; }

    public string? ChronySocket { get; init; }

    public IPEndPoint? Gpsd { get; init; }

    public IPEndPoint? Nmea { get; init; }

    public GpioLine? Led { get; init; }

    public long SpoolBytes { get; init; } = DefaultSpoolMegabytes * 1_000_000L;

    public int BacklogPerSecond { get; init; } = DefaultBacklogRate;

    public string? RecordFolder { get; init; }

    public long RecordBytes { get; init; } = DefaultRecordMegabytes * 1_000_000L;

    public bool AnnouncesToHomeAssistant { get; init; }

    public GatewayOptions CoreOptions(ModuleAccess access, JsonHandler? onEvent = null) => new()
    {
        HostName = HostName,
        RunId = $"{Random.Shared.Next():x8}",
        Access = access,
        RefusesCommands = RefusesCommands,
        IntervalMs = IntervalMs,
        ToleranceMm = ToleranceMm ?? -1,
        IsMetered = IsMetered,
        WeekFloorUnixDay = WeekFloorUnixDay,
        Site = Site,
        TrustsReceiver = TrustsReceiver,
        OnEvent = onEvent,
        Geoid = Egm96.SeparationMm,
        TimesArrivals = ChronySocket != null && Pulse == null,
        HasPulse = Pulse != null,
        PulseDelayNs = PulseDelayNs,
    };
}
