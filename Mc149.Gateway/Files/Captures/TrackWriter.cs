using System.Security;

namespace Mc149.Gateway.Files.Captures;

/// <summary>
/// Turns position payloads into a document for other tools, as they come. Without a position it writes nothing.
/// </summary>
internal abstract class TrackWriter(IBufferWriter<byte> output)
{
    private static readonly string[] Keys =
        ["time", "fix", "lat", "lon", "altHAE", "altMSL", "speed", "track", "climb", "sats", "gdop", "hdop"];

    private bool started;

    /// <summary>
    /// Null for json, which needs no conversion. If the name is a gateway's, CSV has a last column for it.
    /// </summary>
    public static TrackWriter? For(string format, IBufferWriter<byte> output, string name, bool namesGateway = false) =>
        format switch
        {
            "csv" => new Csv(output, namesGateway ? name : null),
            "gpx" => new Gpx(output, name),
            "geojson" => new GeoJson(output, name),
            _ => null,
        };

    /// <summary>Takes a payload that this program wrote.</summary>
    public void Add(ReadOnlySpan<byte> position)
    {
        var values = new Dictionary<string, string>();
        var reader = new Utf8JsonReader(position);
        while (reader.Read())
        {
            // A claimed place is no place.
            if (reader.TokenType == JsonTokenType.PropertyName && reader.CurrentDepth == 1)
            {
                string key = reader.GetString()!;
                reader.Read();
                values[key] = Encoding.UTF8.GetString(reader.ValueSpan);
            }
        }

        Start();
        Add(values, position);
    }

    /// <summary>The next position is not joined to the last.</summary>
    public virtual void Break()
    {
    }

    /// <summary>Writes the head, even if no position follows.</summary>
    public void Start()
    {
        if (!started)
        {
            started = true;
            WriteHead();
        }
    }

    public void Finish()
    {
        if (started)
        {
            WriteTail();
        }
    }

    protected abstract void WriteHead();

    protected abstract void Add(Dictionary<string, string> values, ReadOnlySpan<byte> json);

    protected virtual void WriteTail()
    {
    }

    protected void Write(string text) => Encoding.UTF8.GetBytes(text, output);

    /// <summary>Every epoch, with the payload's keys as columns.</summary>
    private sealed class Csv(IBufferWriter<byte> output, string? gateway) : TrackWriter(output)
    {
        private readonly string lineEnd = gateway == null ? "\n" : $",{CsvCell.Of(gateway)}\n";

        protected override void WriteHead() => Write(string.Join(',', Keys) + (gateway == null ? "\n" : ",gateway\n"));

        protected override void Add(Dictionary<string, string> values, ReadOnlySpan<byte> json) =>
            Write(string.Join(',', Keys.Select(values.GetValueOrDefault)) + lineEnd);
    }

    /// <summary>GPX 1.1: one track, with a new segment after each loss of fix and each long gap.</summary>
    private sealed class Gpx(IBufferWriter<byte> output, string name) : TrackWriter(output)
    {
        private bool inSegment;

        public override void Break() => SetSegment(false);

        protected override void WriteHead()
        {
            string printableName = string.Concat(name.Where(c => c is >= ' ' and < '\uFFFE'));
            Write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                + "<gpx version=\"1.1\" creator=\"mc149\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n"
                + $"<trk><name>{SecurityElement.Escape(printableName)}</name>\n");
        }

        protected override void Add(Dictionary<string, string> values, ReadOnlySpan<byte> json)
        {
            SetSegment(values.ContainsKey("lat"));
            if (inSegment)
            {
                // GPX has no second 60, and its longitudes stop short of 180.
                string? time = WithoutLeapSecond(values.GetValueOrDefault("time"));
                string longitude = values["lon"] == "180" ? "-180" : values["lon"];
                Write($"<trkpt lat=\"{values["lat"]}\" lon=\"{longitude}\">"
                    + Element("ele", values.GetValueOrDefault("altMSL") ?? values.GetValueOrDefault("altHAE"))
                    + Element("time", time)
                    + Element("sat", values.GetValueOrDefault("sats"))
                    + Element("hdop", values.GetValueOrDefault("hdop"))
                    + "</trkpt>\n");
            }
        }

        protected override void WriteTail()
        {
            SetSegment(false);
            Write("</trk>\n</gpx>\n");
        }

        private static string Element(string tag, string? value) => value == null ? "" : $"<{tag}>{value}</{tag}>";

        private static string? WithoutLeapSecond(string? time) =>
            time != null && time.Contains("23:59:60", StringComparison.Ordinal) ? time[..11] + "23:59:59.999Z" : time;

        private void SetSegment(bool open)
        {
            string tag = open ? "<trkseg>\n" : "</trkseg>\n";
            Write(open == inSegment ? "" : tag);
            inSegment = open;
        }
    }

    /// <summary>RFC 7946: a point for each fix, with the payload as its properties.</summary>
    private sealed class GeoJson(IBufferWriter<byte> output, string name) : TrackWriter(output)
    {
        private string separator = "";

        protected override void WriteHead() =>
            Write($"{{\"type\":\"FeatureCollection\",\"name\":\"{JsonEncodedText.Encode(name)}\",\"features\":[");

        protected override void Add(Dictionary<string, string> values, ReadOnlySpan<byte> json)
        {
            if (values.TryGetValue("lat", out string? latitude))
            {
                string height = values.TryGetValue("altHAE", out string? metres) ? "," + metres : "";
                string point = $"{{\"type\":\"Point\",\"coordinates\":[{values["lon"]},{latitude}{height}]}}";
                string properties = Encoding.UTF8.GetString(json);
                Write($"{separator}\n{{\"type\":\"Feature\",\"geometry\":{point},\"properties\":{properties}}}");
                separator = ",";
            }
        }

        protected override void WriteTail() => Write("\n]}\n");
    }
}
