using System.Net;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Receiver.Gpio;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Rtk;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geoid;

namespace Mc149.Gateway.Service;

/// <summary>All that one gateway is told, already checked.</summary>
internal sealed record GatewaySettings(string Port, BrokerSettings Broker, string StateFolder)
{
    /// <summary>
    /// Every row of <see cref="HostSettings"/>. The other properties hold those that needed more checking.
    /// </summary>
    public SettingValues Values { get; init; } = new(HostSettings.Table);

    /// <summary>Where each of them was given: flag, variable or file.</summary>
    public Dictionary<Setting, string> Origins { get; init; } = [];

    public string? Id { get; init; }

    public string TopicRoot { get; init; } = Topics.FleetRoot;

    public Topics Topics => new(Id, TopicRoot);

    public string HostName { get; init; } = Environment.MachineName;

    public bool IsPassive => Values.IsOn(CoreSettings.Passive);

    public int Baud => (int)Values[HostSettings.Baud];

    public PulseSettings? Pulse { get; init; }

    public string? ChronySocket { get; init; }

    public IPEndPoint? Gpsd { get; init; }

    public IPEndPoint? Nmea { get; init; }

    public RtcmSettings Rtcm { get; init; } = new();

    /// <summary>Null unless it is a rover.</summary>
    public CorrectionSource? Corrections { get; init; }

    public string? ZonesPath { get; init; }

    public GpioLine? Led { get; init; }

    public string? RecordFolder { get; init; }

    public GatewayOptions CoreOptions(ModuleAccess access) => new(Values)
    {
        HostName = HostName,
        RunId = $"{Random.Shared.Next():x8}",
        Access = access,
        AwaitsModule = true,
        Geoid = Egm96.SeparationMm,
        Evidence = new RangeExaminer(),
        TimesArrivals = ChronySocket != null && Pulse == null,
        HasPulse = Pulse != null,
    };
}
