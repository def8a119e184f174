using Mc149.Gateway.Receiver.Gpio;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Reads and checks the settings of a gateway.</summary>
internal static class GatewayConfiguration
{
    // The size of sun_path, less its closing zero.
    private const int MaxSocketPathBytes = 107;

    // By rank.
    private static readonly string[] Origins = ["default", "file", "variable", "flag"];

    public static GatewaySettings Gateway(this UserSettings settings)
    {
        string? id = settings.Id();
        return new GatewaySettings(Port(settings), settings.Broker(), StateFolder(settings, id))
        {
            Id = id,
            TopicRoot = settings.TopicRoot(),
            Values = settings.Values(Flags.Keys),
            Origins = Flags.Keys.ToDictionary(row => row, row => Origins[RankOf(row, settings)]),
            Pulse = Pulse(settings),
            ChronySocket = ChronySocket(settings[HostSettings.Chrony]),
            Gpsd = Addresses.Listening(settings[HostSettings.Gpsd]),
            Nmea = Addresses.Listening(settings[HostSettings.Nmea]),
            Rtcm = settings.Rtcm(),
            Corrections = settings.Corrections(),
            ZonesPath = settings.ZonesPath(),
            Led = Led(settings[HostSettings.Led]),
            RecordFolder = settings[HostSettings.Record] is { IsNone: false } record
                ? Path.GetFullPath(record.Text)
                : null,
        };
    }

    public static string? ZonesPath(this UserSettings settings) =>
        settings[HostSettings.Zones] is { IsNone: false } file ? file.Text : null;

    // Setting sentences also sets the protocol, so the protocol takes the higher rank of the two.
    private static int RankOf(Setting row, UserSettings settings) =>
        Math.Max(settings.Rank(row), row == CoreSettings.Protocol ? settings.Rank(CoreSettings.Sentences) : 0);

    private static string Port(UserSettings settings)
    {
        string port = settings[HostSettings.Port]?.Text ?? "auto";
        return port.Equals("auto", StringComparison.OrdinalIgnoreCase) ? "auto" : port;
    }

    private static PulseSettings? Pulse(UserSettings settings)
    {
        if (settings[HostSettings.Pps] is not { IsNone: false } source)
        {
            return null;
        }

        bool fallingEdge = settings.Choice(CoreSettings.PpsEdge) == "falling";
        return PulseSettings.Parse(source.Text, fallingEdge)
            ?? throw source.Wrong("must be gpio:CHIP:LINE, /dev/ppsN or pipe:PATH");
    }

    private static GpioLine? Led(GivenValue? led)
    {
        if (led == null || led.IsNone)
        {
            return null;
        }

        string line = led.Text.StartsWith("gpio:", StringComparison.OrdinalIgnoreCase) ? led.Text[5..] : led.Text;
        return GpioLine.Parse(line) ?? throw led.Wrong("must be CHIP:LINE, such as 0:17");
    }

    private static string? ChronySocket(GivenValue? chrony)
    {
        if (chrony == null || chrony.IsNone)
        {
            return null;
        }

        return Encoding.UTF8.GetByteCount(chrony.Text) > MaxSocketPathBytes
            ? throw chrony.Wrong($"must be a path of at most {MaxSocketPathBytes} bytes")
            : chrony.Text;
    }

    // One user may run several gateways, which must not share a spool.
    private static string StateFolder(UserSettings settings, string? id) =>
        settings.StateFolder(HostSettings.StateDir, id == null ? "" : "id-" + id);
}
