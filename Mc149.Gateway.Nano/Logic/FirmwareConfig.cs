using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The firmware's config file: lines of "key = value". A mistake throws ArgumentException with its cause.</summary>
internal sealed class FirmwareConfig
{
    // Well past a handler's usual delay, and well short of a second.
    private const long PulseToleranceNs = 50_000_000;

    private static readonly string[] Keys =
    {
        "broker", "user", "password", "id", "host", "ca-file", "cert-file", "key-file", "wifi-ssid", "wifi-password", "serial-port", "rx-pin", "tx-pin",
        "pps-pin", "pps-edge", "pps-delay", "interval", "passive", "no-commands", "week-floor", "backlog", "version",
    };

    private readonly string?[] values = new string?[Keys.Length];

    public FirmwareConfig(string text)
    {
        bool hasSetting = false;
        foreach (string untrimmed in text.Split('\n', '\r'))
        {
            string line = untrimmed.Trim(' ', '\t', '\uFEFF');
            int equals = line.IndexOf('=');

            // Before the first setting, a line with no = is a title.
            if (line.Length > 0 && line[0] is not ('#' or ';' or '[') && (equals > 0 || hasSetting))
            {
                Set(equals > 0 ? line.Substring(0, equals).Trim() : line, equals > 0 ? line.Substring(equals + 1).Trim() : "true");
                hasSetting = true;
            }
        }

        Number("version", 1, 1, 1);
        string url = this["broker"] ?? throw new ArgumentException("broker is not set. Add: broker = mqtt://HOST");
        UsesTls = url.ToLower().StartsWith("mqtts://");
        string authority = url.Substring(UsesTls ? 8 : url.ToLower().StartsWith("mqtt://") ? 7 : 0).TrimEnd('/');
        int at = authority.LastIndexOf('@');
        string[] address = authority.Substring(at + 1).Split(':');
        User = at < 0 ? this["user"] : authority.Substring(0, at);
        BrokerHost = address[0];
        if (BrokerHost.Length == 0 || address.Length > 2 || authority.IndexOf('/') >= 0 || (at > 0 && User!.IndexOf(':') >= 0))
        {
            throw new ArgumentException("broker must be mqtt://HOST:PORT or mqtts://HOST:PORT. A password has its own key.");
        }

        BrokerPort = Number("the broker's port", address.Length > 1 ? address[1] : null, UsesTls ? 8883 : 1883, 1, 65_535);
        if (this["id"] is { } id && Topics.ProblemWithId(id) is { } problem)
        {
            throw new ArgumentException("id " + problem);
        }
    }

    public bool UsesTls { get; }

    public string BrokerHost { get; }

    public int BrokerPort { get; }

    public string? User { get; }

    public int BacklogCapacity => Number("backlog", 300, 1, 100_000);

    public int RxPin => Number("rx-pin", 18, 0, 255);

    public int TxPin => Number("tx-pin", 17, 0, 255);

    /// <summary>-1 for none.</summary>
    public int PulsePin => Number("pps-pin", -1, 0, 255);

    public bool PulseFalls => Choice("pps-edge", "falling", "rising");

    /// <summary>Null if it is not set.</summary>
    public string? this[string key] => values[IndexOf(key)];

    /// <summary>The file's bytes as UTF-8, whether it was saved so or as UTF-16.</summary>
    public static byte[] ToUtf8(byte[] file)
    {
        bool isLittle = file.Length > 1 && (file[0] == 0xFF || file[1] == 0);
        if (!isLittle && !(file.Length > 1 && file[0] is 0xFE or 0))
        {
            return file;
        }

        byte[] bytes = new byte[file.Length * 2];
        int length = 0;
        for (int i = 0; i + 1 < file.Length; i += 2)
        {
            int unit = isLittle ? file[i] | (file[i + 1] << 8) : (file[i] << 8) | file[i + 1];
            int tail = unit < 0x80 ? 0 : unit < 0x800 ? 1 : 2;
            bytes[length++] = (byte)((tail == 0 ? 0 : tail == 1 ? 0xC0 : 0xE0) | (unit >> (6 * tail)));
            while (tail-- > 0)
            {
                bytes[length++] = (byte)(0x80 | ((unit >> (6 * tail)) & 0x3F));
            }
        }

        byte[] exact = new byte[length];
        Array.Copy(bytes, exact, length);
        return exact;
    }

    public GatewayOptions CoreOptions(string runId) => new()
    {
        HostName = this["host"] ?? this["id"] ?? "mc149-nano",
        RunId = runId,
        Access = Choice("passive", "true", "false") ? ModuleAccess.Passive : ModuleAccess.Managed,
        RefusesCommands = Choice("no-commands", "true", "false"),
        IntervalMs = 1000 * Number("interval", 0, 0, 86_400),
        WeekFloorUnixDay = WeekFloorUnixDay(),
        HasPulse = PulsePin >= 0,
        PulseDelayNs = Number("pps-delay", 0, 0, 100_000_000),
        PulseToleranceNs = PulseToleranceNs,
    };

    private static int IndexOf(string key)
    {
        string simple = string.Concat(key.ToLower().Split('-', '_'));
        for (int i = 0; i < Keys.Length; i++)
        {
            if (string.Concat(Keys[i].Split('-')) == simple)
            {
                return i;
            }
        }

        throw new ArgumentException("unknown key '" + key + "'");
    }

    private static int Number(string name, string? text, int fallback, int least, int most) => text == null
        ? fallback
        : int.TryParse(text, out int value) && value >= least && value <= most ? value : throw new ArgumentException(name + " must be a whole number from " + least + " to " + most);

    private int Number(string key, int fallback, int least, int most) => Number(key, this[key], fallback, least, most);

    private bool Choice(string key, string yes, string no)
    {
        string value = (this[key] ?? no).ToLower();
        return value == yes || (value == no ? false : throw new ArgumentException(key + " must be " + yes + " or " + no));
    }

    private int WeekFloorUnixDay()
    {
        if (this["week-floor"] is not { } text)
        {
            return GatewayOptions.DefaultWeekFloorUnixDay;
        }

        string[] parts = text.Split('-');
        var date = parts.Length == 3
            ? new DateTime(Number("week-floor's year", parts[0], 0, 1981, 2199), Number("week-floor's month", parts[1], 0, 1, 12), Number("week-floor's day", parts[2], 0, 1, 31))
            : throw new ArgumentException("week-floor must be written as YYYY-MM-DD");
        return (int)((date - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerDay);
    }

    private void Set(string key, string value)
    {
        bool isQuoted = value.Length > 1 && value[0] is '"' or '\'' && value[value.Length - 1] == value[0];
        int comment = isQuoted || key.ToLower().IndexOf("password") >= 0 ? -1 : value.IndexOf(" #");
        value = isQuoted ? value.Substring(1, value.Length - 2) : comment < 0 ? value : value.Substring(0, comment).Trim();
        values[IndexOf(key)] = value.Length == 0 ? null : value;
    }
}
