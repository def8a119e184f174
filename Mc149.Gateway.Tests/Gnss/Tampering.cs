using System.Buffers.Binary;
using System.IO.Compression;
using Mc149.Gateway.Simulator;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Tests.Gnss;

/// <summary>Rewrites a real capture as a spoofer would have changed it.</summary>
internal sealed class Tampering(string capture)
{
    private readonly List<byte[]> frames = Split(Read(capture));

    /// <summary>The frames up to and including each x.</summary>
    public List<byte[][]> Epochs
    {
        get
        {
            int[] ends = [-1, .. frames.Index().Where(one => one.Item[4] == 'x').Select(one => one.Index)];
            return [.. ends.Zip(ends[1..], (from, to) => frames[(from + 1)..(to + 1)].ToArray())];
        }
    }

    public static byte[] Read(string capture)
    {
        using FileStream file = File.OpenRead(Needs.Capture(capture));
        using var bytes = new MemoryStream();
        using Stream source = capture.EndsWith(".gz", StringComparison.Ordinal)
            ? new GZipStream(file, CompressionMode.Decompress)
            : file;
        source.CopyTo(bytes);
        return bytes.ToArray();
    }

    /// <summary>The frame with a big-endian field of its payload raised by so much.</summary>
    public static byte[] Add(byte[] frame, int at, int size, double change)
    {
        byte[] changed = [.. frame];
        long value = frame[(5 + at)..(5 + at + size)].Aggregate(0L, (sum, one) => (sum << 8) | one)
            + (long)Math.Round(change);
        for (int i = 0; i < size; i++)
        {
            changed[5 + at + i] = (byte)(value >> (8 * (size - 1 - i)));
        }

        BinaryPrimitives.WriteUInt16BigEndian(changed.AsSpan(^2), (ushort)NvmxOutput.Checksum(changed));
        return changed;
    }

    public static byte[] Lengthen(byte[] frame, double metres) =>
        frame[4] == 'r' ? Add(frame, 17, 4, metres / Satellites.LightMetresPerSecond * 1e10) : frame;

    public static bool IsGps(byte[] frame) => Satellites.IsGps(frame[5]);

    /// <summary>
    /// Moves the GPS ranges and the receiver's solution by so many metres east and north. The h frame is left out.
    /// </summary>
    public static IEnumerable<byte[]> Drag(byte[][] epoch, double east, double north)
    {
        byte[] x = epoch[^1];
        double Axis(int at) => BinaryPrimitives.ReadInt32BigEndian(x.AsSpan(5 + at)) / 32.0;
        Vector3d shift = LocalFrame.At(new(Axis(5), Axis(9), Axis(13))).FromLocal(new(east, north, 0)) * 32;
        foreach (byte[] frame in epoch[..^1].Where(frame => frame[4] != 'h'))
        {
            (double sin, double cos) = frame[4] == 'r' ? Math.SinCos(frame[11] * Math.Tau / 256) : (0, 0);
            double level = frame[4] == 'r' && IsGps(frame) ? Math.Cos(frame[10] * Math.Tau / 1024) : 0;
            yield return Lengthen(frame, -level * ((east * sin) + (north * cos)));
        }

        yield return Add(Add(Add(x, 5, 4, shift.X), 9, 4, shift.Y), 13, 4, shift.Z);
    }

    public static (JsonNode[] Positions, JsonNode[] Events) Decode(
        IEnumerable<byte[]> frames, string checks = "default")
    {
        var events = new List<JsonNode>();
        var options = new DecoderOptions
        {
            Evidence = new RangeExaminer(),
            OnEvent = (json, count) => events.Add(JsonNode.Parse(json.AsSpan(0, count))!),
        };
        options.Settings.Put(CoreSettings.Checks, CoreSettings.Checks.Parse(checks));
        options.Settings.Put(CoreSettings.WeekFloor, CoreSettings.WeekFloor.Parse("2010-01-01"));
        JsonNode[] positions = Wire.Positions(Wire.Join(frames), options);
        return (positions, [.. events.Where(one => one.Text("alarm") is not ("no-fix" or "weak-signal"))]);
    }

    private static List<byte[]> Split(byte[] bytes)
    {
        var split = new List<byte[]>();
        for (int at = 0, next; at < bytes.Length; at = next)
        {
            int length = bytes.AsSpan(at + 7).IndexOf("NVMX"u8);
            next = length < 0 ? bytes.Length : at + 7 + length;
            split.Add(bytes[at..next]);
        }

        return split;
    }
}
