using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>
/// What the firmware's config file means. A mistake throws ArgumentException with its cause.
/// What each attempt to connect needs is read once, since looking a key up makes garbage.
/// </summary>
internal sealed class FirmwareConfig
{
    /// <summary>Of a command or of desired settings. The module is not read while one is parsed.</summary>
    public const int MostMessageBytes = GatewayCore.MaxCommandBytes;

    // Well past a handler's usual delay, and well short of a second.
    private const long PulseToleranceNs = 50_000_000;

    private const string PinsRule = "must all differ. Unless they are set, rx-pin is 18 and tx-pin 17";

    private readonly SettingValues values;

    public FirmwareConfig(string text)
    {
        values = KeyValueFile.Read(text, new FirmwareSettings().Table);
        string url = this["broker"] ?? throw new ArgumentException("broker is not set. Add: broker = mqtt://HOST");
        Broker = new BrokerAddress(url);
        string root = this["topic-root"]?.TrimEnd('/') ?? Topics.FleetRoot;
        Refuse("topic-root", Topics.ProblemWithRoot(root));
        Refuse("id", this["id"] is { } id ? Topics.ProblemWithId(id) : null);
        Refuse("site-radius", values.Has(CoreSettings.SiteRadius) && this["site"] == null ? "needs site too" : null);
        Refuse("sentences", CoreSettings.TryFoldSentences(values) ? null : "need protocol nmea");
        SerialPort = (this["serial-port"] ?? "COM2").ToUpper();
        Refuse("serial-port", SerialPort is "COM1" or "COM2" or "COM3" ? null : "must be COM1, COM2 or COM3");
        Refuse("rx-pin, tx-pin, pps-pin and watchdog-pin", SharesAPin() ? PinsRule : null);
        Topics = new Topics(this["id"], root);
        User = Broker.User ?? this["user"];
        Password = this["password"];
        Refuse("password", Password != null && User == null ? "needs user too, or USER@ in the broker's URL" : null);
        bool namesTlsFile = (this["ca-file"] ?? this["cert-file"] ?? this["key-file"]) != null;
        Refuse("broker", namesTlsFile && !Broker.UsesTls ? "has no TLS, but a TLS file is set. Write mqtts://" : null);
        WifiSsid = this["wifi-ssid"];
        WifiPassword = this["wifi-password"] ?? "";
    }

    public BrokerAddress Broker { get; }

    public Topics Topics { get; }

    public string? User { get; }

    public string? Password { get; }

    public string? WifiSsid { get; }

    public string WifiPassword { get; }

    public string SerialPort { get; }

    public int BacklogCapacity => Whole("backlog");

    public int RxPin => Whole("rx-pin");

    public int TxPin => Whole("tx-pin");

    /// <summary>-1 for none.</summary>
    public int PulsePin => Whole("pps-pin");

    /// <summary>-1 for none.</summary>
    public int WatchdogPin => Whole("watchdog-pin");

    public bool PulseFalls => values[CoreSettings.PpsEdge] == 1;

    /// <summary>Null if it is not set.</summary>
    public string? this[string key] => values.Text(KeyValueFile.Row(values, key));

    public string ClientId(string runId) => this["client-id"] ?? "mc149" + runId;

    public GatewayOptions CoreOptions(string runId) => new(values)
    {
        HostName = this["host"] ?? this["id"] ?? "mc149-nano",
        RunId = runId,
        AwaitsModule = true,
        MaxDesiredBytes = MostMessageBytes,
        PassesOverUnknownFleetKeys = true,
        HasPulse = PulsePin >= 0,
        PulseToleranceNs = PulseToleranceNs,
    };

    private static void Refuse(string key, string? problem)
    {
        if (problem != null)
        {
            throw new ArgumentException(key + " " + problem);
        }
    }

    private bool SharesAPin()
    {
        int[] pins = { RxPin, TxPin, PulsePin, WatchdogPin };
        bool isShared = false;
        for (int i = 0; i < pins.Length; i++)
        {
            for (int earlier = 0; earlier < i; earlier++)
            {
                isShared |= pins[i] >= 0 && pins[i] == pins[earlier];
            }
        }

        return isShared;
    }

    private int Whole(string key) => values.Get(KeyValueFile.Row(values, key)) is long number ? (int)number : -1;
}
