using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Simulator;

/// <summary>
/// The module's binary messages, written from the manual's tables. It shares no code with the decoder.
/// </summary>
internal static class NvmxOutput
{
    public static readonly DateTime GpsEpoch = new(1980, 1, 6, 0, 0, 0, DateTimeKind.Utc);

    public static void WriteEpoch(IBufferWriter<byte> output, Scene scene, bool withSatellites, bool withRanges = false)
    {
        foreach (SkySatellite satellite in withSatellites ? scene.Sky : [])
        {
            output.Write(RawOutput.Measurement(scene, satellite, withRanges && satellite.SnrDbHz > 0));
        }

        foreach (SkySatellite satellite in withSatellites ? scene.Sky.Where(satellite => satellite.Reason != 0) : [])
        {
            output.Write(Frame('s', 3, (1, 1, satellite.Number), (2, 1, satellite.Reason)));
        }

        output.Write(Position(scene));
        output.Write(Velocity(scene));
        output.Write(Solution(scene));
    }

    public static byte[] Position(Scene scene) => Frame(
        'h', 17,
        (1, 4, GpsMs(scene) % 604_800_000),
        (5, 4, scene.LatitudeDegrees * 3600 * 1024),
        (9, 4, (scene.LongitudeDegrees + 360) % 360 * 3600 * 1024),
        (13, 4, scene.HeightMetres * 32));

    public static byte[] Velocity(Scene scene, int payloadBytes = 21) => Frame(
        'w', payloadBytes,
        (1, 2, scene.TrackDegrees * 100),
        (3, 4, scene.NorthMetresPerSecond * 256),
        (7, 4, scene.EastMetresPerSecond * 256),
        (11, 4, scene.UpMetresPerSecond * 256));

    public static byte[] Solution(Scene scene)
    {
        var place = new LocalFrame(scene.LatitudeDegrees, scene.LongitudeDegrees, scene.HeightMetres);
        (double x, double y, double z) = place.Origin * 32;
        var local = new Vector3d(scene.EastMetresPerSecond, scene.NorthMetresPerSecond, scene.UpMetresPerSecond);
        (double vx, double vy, double vz) = place.FromLocal(local) * 16;
        int used = scene.Used.Count();
        int raimVerdict = scene.HasFix ? 0 : 1;
        return Frame(
            'x', 41,
            (0, 1, scene.HasFix ? 2 : 0),
            (1, 4, GpsMs(scene) % 604_800_000),
            (5, 4, x), (9, 4, y), (13, 4, z), (21, 2, vx), (23, 2, vy), (25, 2, vz),
            (33, 1, used == 0 ? 0 : (1 + (10.0 / used)) * 8),
            (34, 1, scene.Used.Count(satellite => !satellite.IsGlonass)),
            (35, 1, scene.Used.Count(satellite => satellite.IsGlonass)),
            (36, 1, scene.LeapSeconds),
            (37, 1, scene.Systems switch { SatelliteSystems.Gps => 0, SatelliteSystems.Both => 2, _ => 4 }),
            (38, 1, scene.RaimIsOn ? raimVerdict : 4),
            (39, 2, GpsMs(scene) / 604_800_000 % 1024));
    }

    /// <summary>A frame whose payload is zero but for the given big-endian fields.</summary>
    public static byte[] Frame(char id, int payloadBytes, params ReadOnlySpan<(int At, int Bytes, double Value)> fields)
    {
        byte[] frame = [.. "NVMX"u8, (byte)id, .. new byte[payloadBytes + 2]];
        foreach ((int at, int bytes, double value) in fields)
        {
            Put(frame, 5 + at, bytes, (long)Math.Round(value));
        }

        Put(frame, frame.Length - 2, 2, Checksum(frame));
        return frame;
    }

    public static int Checksum(ReadOnlySpan<byte> frame)
    {
        int sum = 0;
        for (int at = 4; at < frame.Length - 2; at++)
        {
            sum += at % 2 == 0 ? frame[at] << 8 : frame[at];
        }

        return sum & 0xFFFF;
    }

    private static long GpsMs(Scene scene)
    {
        long utcMs = (scene.Utc - GpsEpoch).Ticks / TimeSpan.TicksPerMillisecond;
        return utcMs + (scene.LeapSeconds * 1000L);
    }

    private static void Put(byte[] frame, int at, int bytes, long value)
    {
        for (int i = 0; i < bytes; i++)
        {
            frame[at + i] = (byte)(value >> (8 * (bytes - 1 - i)));
        }
    }
}
