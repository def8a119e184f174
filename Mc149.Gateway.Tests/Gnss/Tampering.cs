using System.Buffers.Binary;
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
    private readonly List<byte[]> frames = Split(Replayed.Bytes(capture));

    /// <summary>The frames up to and including each x.</summary>
    public List<byte[][]> Epochs
    {
        get
        {
            int[] ends = [-1, .. frames.Index().Where(one => one.Item[4] == 'x').Select(one => one.Index)];
            return [.. ends.Zip(ends[1..], (from, to) => frames[(from + 1)..(to + 1)].ToArray())];
        }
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

    /// <summary>
    /// Adds an ionosphere to the ranges, by Klobuchar's formulas for the slant and the pierce point. The receiver's
    /// place rises by about the share of the delay that it fails to remove. The h frame is left out.
    /// </summary>
    public static byte[][] Ionize(byte[][] epoch, double zenithMetres, double slopeMetresPer1000Km, double share)
    {
        byte[] Delayed(byte[] frame)
        {
            double semicircles = frame[10] / 512.0;
            double slant = 1 + (16 * Math.Pow(0.53 - semicircles, 3));
            double northKm = 20_000 * ((0.0137 / (semicircles + 0.11)) - 0.022) * Math.Cos(frame[11] * Math.Tau / 256);
            return Lengthen(frame, slant * (zenithMetres + (slopeMetresPer1000Km * northKm / 1000)));
        }

        var error = new Vector3d(0, -1.5 * slopeMetresPer1000Km, 2 * zenithMetres) * share;
        IEnumerable<byte[]> others = epoch[..^1].Where(frame => frame[4] != 'h');
        return [.. others.Select(frame => frame[4] == 'r' ? Delayed(frame) : frame), Moved(epoch[^1], error)];
    }

    public static bool IsGps(byte[] frame) => Satellites.IsGps(frame[5]);

    /// <summary>
    /// Moves the GPS ranges and the receiver's solution by so many metres east and north. The h frame is left out.
    /// </summary>
    public static IEnumerable<byte[]> Drag(byte[][] epoch, double east, double north)
    {
        foreach (byte[] frame in epoch[..^1].Where(frame => frame[4] != 'h'))
        {
            (double sin, double cos) = frame[4] == 'r' ? Math.SinCos(frame[11] * Math.Tau / 256) : (0, 0);
            double level = frame[4] == 'r' && IsGps(frame) ? Math.Cos(frame[10] * Math.Tau / 1024) : 0;
            yield return Lengthen(frame, -level * ((east * sin) + (north * cos)));
        }

        yield return Moved(epoch[^1], new Vector3d(east, north, 0));
    }

    /// <summary>Three signed fields of four bytes.</summary>
    public static Vector3d VectorIn(byte[] frame, int at)
    {
        double Axis(int axis) => BinaryPrimitives.ReadInt32BigEndian(frame.AsSpan(5 + at + (4 * axis)));
        return new Vector3d(Axis(0), Axis(1), Axis(2));
    }

    public static byte[] Add(byte[] frame, int at, Vector3d change) =>
        Add(Add(Add(frame, at, 4, change.X), at + 4, 4, change.Y), at + 8, 4, change.Z);

    private static byte[] Moved(byte[] x, Vector3d localMetres) =>
        Add(x, 5, LocalFrame.At(VectorIn(x, 5) * (1 / 32.0)).FromLocal(localMetres) * 32);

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

    /// <summary>An o for each fix that is believed, and an s for each that is withheld.</summary>
    public static string Fixes(IEnumerable<byte[]> frames) =>
        string.Concat(Decode(frames).Positions.Texts("fix").Where(fix => fix != "none").Select(fix => fix![0]));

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
