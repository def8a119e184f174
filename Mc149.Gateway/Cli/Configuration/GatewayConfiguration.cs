using System.Text;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Receiver.Gpio;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Service;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Cli.Configuration;

/// <summary>Reads and checks the settings of a gateway.</summary>
internal static class GatewayConfiguration
{
    // The size of sun_path, less its closing zero.
    private const int MaxSocketPathBytes = 107;

    public static GatewaySettings Gateway(this UserSettings settings)
    {
        string? id = settings.Id();
        PulseSettings? pulse = Pulse(settings);
        return new GatewaySettings(Port(settings), settings.Broker(), StateFolder(settings, id))
        {
            Id = id,
            TopicRoot = settings.TopicRoot(),
            IsPassive = settings.IsOn(Flag.Passive),
            RefusesCommands = settings.IsOn(Flag.NoCommands),
            IntervalMs = (int)Math.Round(1000 * (settings[Flag.Interval]?.Number(0, 86_400) ?? 0)),
            ToleranceMm = settings.ToleranceMm(),
            IsMetered = settings.IsOn(Flag.Metered),
            WeekFloorUnixDay = settings[Flag.WeekFloor]?.UnixDay() ?? GatewayOptions.DefaultWeekFloorUnixDay,
            Site = settings.Site(),
            TrustsReceiver = settings.IsOn(Flag.TrustReceiver),
            Pulse = pulse,
            PulseDelayNs = settings[Flag.PpsDelay]?.Whole(-100_000_000, 100_000_000) ?? 0,
            ChronySocket = ChronySocket(settings[Flag.Chrony]),
            Gpsd = Addresses.Listening(settings[Flag.Gpsd]),
            Nmea = Addresses.Listening(settings[Flag.Nmea]),
            Led = Led(settings[Flag.Led]),
            SpoolBytes = Bytes(settings[Flag.SpoolSize]?.Number(0.05, 1e6) ?? GatewaySettings.DefaultSpoolMegabytes),
            BacklogPerSecond = settings[Flag.BacklogRate]?.Whole(1, 100_000) ?? GatewaySettings.DefaultBacklogRate,
            RecordFolder = settings[Flag.Record] is { IsNone: false } record ? Path.GetFullPath(record.Text) : null,
            RecordBytes = Bytes(settings[Flag.RecordSize]?.Number(0.01, 1e7) ?? GatewaySettings.DefaultRecordMegabytes),
            AnnouncesToHomeAssistant = settings.IsOn(Flag.HomeAssistant),
        };
    }

    public static string? Id(this UserSettings settings)
    {
        if (settings[Flag.Id] is not { } id)
        {
            return null;
        }

        return Topics.ProblemWithId(id.Text) is { } problem
            ? throw new UsageException($"{id.Origin} '{id.Text}' {problem}. Choose another.")
            : id.Text;
    }

    public static int? ToleranceMm(this UserSettings settings)
    {
        if (settings[Flag.Tolerance] is not { } tolerance)
        {
            return null;
        }

        double metres = tolerance.Number(0, 10_000);
        return metres is > 0 and < 0.1
            ? throw tolerance.Wrong("must be 0.1 to 10000 metres, or 0 for none")
            : (int)Math.Round(1000 * metres);
    }

    private static long Bytes(double megabytes) => (long)(1e6 * megabytes);

    private static string Port(UserSettings settings)
    {
        string port = settings[Flag.Port]?.Text ?? "auto";
        return port.Equals("auto", StringComparison.OrdinalIgnoreCase) ? "auto" : port;
    }

    private static PulseSettings? Pulse(UserSettings settings)
    {
        if (settings[Flag.Pps] is not { IsNone: false } source)
        {
            return null;
        }

        bool fallingEdge = settings[Flag.PpsEdge]?.Choice("rising", "falling") == "falling";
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
        settings.StateFolder(Flag.StateDir, id == null ? "" : "id-" + id);
}
