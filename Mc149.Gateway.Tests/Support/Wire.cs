using System.Buffers;
using System.Globalization;
using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Simulator;
using Mc149.Gnss.Geoid;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Gateway.Tests.Support;

/// <summary>Made-up output of a module, and what it decodes to.</summary>
internal static class Wire
{
    private const string Place = "4712.3456,N,00833.2100,E";

    public static readonly DateTime Start = new(2026, 12, 21, 10, 15, 0, DateTimeKind.Utc);

    public static Scene At(double seconds, bool withSky = false)
    {
        DateTime utc = Start.AddMilliseconds(Math.Round(seconds * 1000));
        return Route.Default.At(utc, SatelliteSystems.Both, withSky);
    }

    public static string TimeOf(double seconds) =>
        At(seconds).Utc.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    public static byte[] Nvmx(double seconds) => Nvmx(At(seconds));

    public static byte[] Nvmx(Scene scene)
    {
        var bytes = new ArrayBufferWriter<byte>();
        NvmxOutput.WriteEpoch(bytes, scene, withSatellites: true);
        return bytes.WrittenSpan.ToArray();
    }

    public static byte[] Nmea(double seconds, Sentences mask = Sentences.All) => Nmea(At(seconds, withSky: true), mask);

    public static byte[] Nmea(Scene scene, Sentences mask = Sentences.All)
    {
        var bytes = new ArrayBufferWriter<byte>();
        NmeaOutput.WriteEpoch(bytes, scene, mask);
        return bytes.WrittenSpan.ToArray();
    }

    /// <summary>One epoch a second from the start.</summary>
    public static byte[] NvmxSeconds(int count) => Join(Enumerable.Range(0, count).Select(second => Nvmx(second)));

    /// <summary>One epoch a second from the start.</summary>
    public static byte[] NmeaSeconds(int count) => Join(Enumerable.Range(0, count).Select(second => Nmea(second)));

    /// <summary>Adds the checksums. A field P stands for a place.</summary>
    public static byte[] Lines(params IEnumerable<string> lines) =>
        Join(lines.Select(line => line.Replace(",P,", $",{Place},", StringComparison.Ordinal)).Select(NmeaLine.Of));

    public static byte[] Answer(char verdict, char id) => NvmxOutput.Frame(verdict, 1, (0, 1, id));

    public static byte[] Join(IEnumerable<byte[]> parts) => [.. parts.SelectMany(part => part)];

    public static JsonNode[] Positions(byte[] bytes, DecoderOptions? options = null, bool looksAhead = false)
    {
        var positions = new List<JsonNode>();
        void Keep(byte[] json, int count) => positions.Add(JsonNode.Parse(json.AsSpan(0, count))!);
        options ??= new DecoderOptions { Geoid = Egm96.SeparationMm };
        var decoder = new CaptureDecoder((_, json, count) => Keep(json, count), null, options);
        var framer = new Framer(decoder);
        if (looksAhead)
        {
            var scout = new CaptureScout(decoder.WeekFloorUnixDay, options.StartUnixDay);
            new Framer(scout).Feed(bytes, 0, bytes.Length);
            decoder.StartFile(framer, scout);
        }

        framer.Feed(bytes, 0, bytes.Length);
        framer.Finish();
        decoder.Finish();
        return [.. positions];
    }

    public static string? Text(this JsonNode json, string key) => json[key]?.ToString();

    public static IEnumerable<string?> Texts(this IEnumerable<JsonNode> all, string key) =>
        all.Select(json => json.Text(key));

    public static double Number(this JsonNode json, string key) => (double)json[key]!;

    public static string[] Names(this JsonNode json, string key) =>
        [.. json[key]!.AsArray().Select(name => name!.ToString())];
}
