namespace Mc149.Gateway.Local;

/// <summary>What a client of gpsd has asked to be sent.</summary>
internal sealed record GpsdWatch(bool IsOn = false, bool Json = false, bool Nmea = false, int Raw = 0, bool Pps = false)
{
    /// <summary>The name by which it has asked for the port, and by which it must be told of it.</summary>
    public string? Device { get; init; }

    public bool WantsJson => IsOn && Json;

    public bool WantsArrivals => IsOn && Pps;

    /// <summary>The module's own bytes are not given: they would carry what is withheld.</summary>
    public bool WantsNmea => IsOn && (Nmea || Raw > 0);

    public bool WantsPulse => IsOn && (Json || Pps);
}

/// <summary>Reads one client's requests, and answers them. None of them changes anything but its own watch.</summary>
internal sealed class GpsdSession(TcpClientLink client, Func<ReceiverView> view)
{
    private const int MostRequestBytes = 1024;

    private readonly List<byte> request = [];
    private volatile GpsdWatch watch = new();
    private int depth;

    public GpsdWatch Watch => watch;

    /// <summary>A request ends with a semicolon, a line end, or the brace that closes its argument.</summary>
    public void Take(ReadOnlyMemory<byte> bytes)
    {
        foreach (byte next in bytes.Span)
        {
            depth += (char)next switch
            {
                '{' => 1,
                '}' => -1,
                _ => 0,
            };
            request.Add(next);
            if (next is (byte)'\n' or (byte)'\r' || (depth <= 0 && next is (byte)';' or (byte)'}'))
            {
                string text = Encoding.UTF8.GetString([.. request]).Trim().TrimEnd(';');
                foreach (JsonObject answer in Answer(text))
                {
                    client.Send(GpsdReports.Line(answer));
                }

                request.Clear();
                depth = 0;
            }
            else if (request.Count > MostRequestBytes)
            {
                client.Drop($"its request is over {MostRequestBytes} bytes");
                return;
            }
        }
    }

    private JsonObject[] Answer(string text) => text.Split('=', 2) switch
    {
        [""] => [],
        ["?VERSION"] => [GpsdReports.Version()],
        ["?DEVICES"] => [GpsdReports.Devices(view().Device())],
        ["?DEVICE"] => [view().Device() ?? GpsdReports.Error("No device is open.")],
        ["?DEVICE", _] => [GpsdReports.Error("This server is read-only. Send commands over MQTT.")],
        ["?POLL"] => [view().Poll()],
        ["?WATCH", string argument] when !TryWatch(argument) =>
            [GpsdReports.Error("Invalid WATCH: it takes a JSON object of switches.")],
        ["?WATCH", ..] when watch.Device != null && !view().IsAt(watch.Device) => [RefuseDevice()],
        ["?WATCH", ..] => [GpsdReports.Devices(view().Device(watch.Device)), GpsdReports.Watch(watch)],
        _ => [GpsdReports.Error($"Unrecognized request '{text[..Math.Min(text.Length, 60)]}'")],
    };

    private JsonObject RefuseDevice()
    {
        string? device = watch.Device;
        watch = new GpsdWatch();
        return GpsdReports.Error($"No such device as {device}");
    }

    private bool TryWatch(string argument)
    {
        try
        {
            JsonObject asked = JsonNode.Parse(argument)?.AsObject() ?? [];
            bool Switch(string key, bool otherwise) => (bool?)asked[key] ?? otherwise;
            watch = new GpsdWatch(
                IsOn: Switch("enable", true),
                Json: Switch("json", watch.Json),
                Nmea: Switch("nmea", watch.Nmea),
                Raw: (int?)asked["raw"] ?? watch.Raw,
                Pps: Switch("pps", watch.Pps))
            {
                Device = (string?)asked["device"] ?? watch.Device,
            };
            return true;
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            return false;
        }
    }
}
