using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Tests.Support;

/// <summary>A field as the manual's tables place it, for making a module that differs from them.</summary>
/// <param name="Name">As verify names it.</param>
/// <param name="At">From the payload's first byte.</param>
/// <param name="Type">Signed or unsigned, and its bytes.</param>
internal sealed record WireField(string Name, int At, string Type)
{
    private static readonly Dictionary<char, int> PayloadBytes = new()
    {
        ['x'] = 41,
        ['h'] = 17,
        ['w'] = 21,
        ['r'] = 37,
        ['s'] = 3,
        ['i'] = 79,
        ['e'] = 63,
    };

    public static WireField[] All { get; } =
    [
        new("x.status", 0, "u1") { Bit = 2 },
        new("x.towMs", 1, "u4"),
        new("x.x", 5, "s4"),
        new("x.y", 9, "s4"),
        new("x.z", 13, "s4"),
        new("x.clockOffsetM", 17, "s4"),
        new("x.velX", 21, "s2"),
        new("x.velY", 23, "s2"),
        new("x.velZ", 25, "s2"),
        new("x.clockDriftMps", 27, "s2"),
        new("x.glonassOffsetM", 29, "s4"),
        new("x.gdop", 33, "u1"),
        new("x.gpsSats", 34, "u1"),
        new("x.glonassSats", 35, "u1"),
        new("x.leap", 36, "u1"),
        new("x.constellation", 37, "u1") { Bit = 2 },
        new("x.raim", 38, "u1") { IsCode = true },
        new("x.week", 39, "u2") { IsCode = true },
        new("h.towMs", 1, "u4"),
        new("h.lat", 5, "s4"),
        new("h.lon", 9, "u4"),
        new("h.altHAE", 13, "s4"),
        new("w.track", 1, "u2"),
        new("w.velN", 3, "s4"),
        new("w.velE", 7, "s4"),
        new("w.velU", 11, "s4"),
        new("r.satellite", 0, "u1") { IsCode = true },
        new("r.frequencyNumber", 2, "s1"),
        new("r.el", 5, "u1"),
        new("r.az", 6, "u1"),
        new("r.channel", 7, "u1") { IsCode = true },
        new("r.snr", 8, "u1"),
        new("r.phaseCycles", 11, "s6"),
        new("r.delayS", 17, "u4"),
        new("r.dopplerHz", 21, "s4"),
        new("r.used", 25, "u2") { Bit = 1 },
        new("r.hasEphemeris", 25, "u2") { Bit = 2 },
        new("r.rangeGood", 25, "u2") { Bit = 4 },
        new("s.satellite", 1, "u1") { IsCode = true },
        new("s.reason", 2, "u1") { IsCode = true },
        new("i.prn", 0, "u1") { IsCode = true },
        new("i.tow", 1, "u4"),
        new("i.week", 7, "u2") { IsCode = true },
        new("i.ura", 9, "u2") { Bit = 64 },
        new("i.health", 9, "u2") { Bit = 1 },
        new("i.tgd", 11, "s2"),
        new("i.iodc", 13, "u2") { IsCode = true },
        new("i.toc", 15, "u2"),
        new("i.af2", 17, "s2"),
        new("i.af1", 19, "s2"),
        new("i.af0", 21, "s4"),
        new("i.iode", 25, "u2") { IsCode = true },
        new("i.cuc", 27, "s2"),
        new("i.cus", 29, "s2"),
        new("i.crc", 31, "s2"),
        new("i.crs", 33, "s2"),
        new("i.cic", 35, "s2"),
        new("i.cis", 37, "s2"),
        new("i.deltaN", 39, "s2"),
        new("i.m0", 41, "s4"),
        new("i.e", 45, "u4"),
        new("i.sqrtA", 49, "u4"),
        new("i.toe", 53, "u2"),
        new("i.omega0", 55, "s4"),
        new("i.i0", 59, "s4"),
        new("i.omega", 63, "s4"),
        new("i.omegaDot", 67, "s4"),
        new("i.iDot", 71, "s2"),
        new("i.valid", 75, "u4") { Bit = 0x8000_0000 },
        new("e.satellite", 0, "u1") { IsCode = true },
        new("e.frequencyNumber", 2, "s1"),
        new("e.tbMinutes", 5, "u2"),
        new("e.xKm", 7, "s4"),
        new("e.yKm", 11, "s4"),
        new("e.zKm", 15, "s4"),
        new("e.velXKmps", 19, "s4"),
        new("e.velYKmps", 23, "s4"),
        new("e.velZKmps", 27, "s4"),
        new("e.accXKmps2", 31, "s2"),
        new("e.accYKmps2", 33, "s2"),
        new("e.accZKmps2", 35, "s2"),
        new("e.tau", 39, "s4"),
        new("e.gamma", 43, "s2"),
        new("e.valid", 59, "u4") { Bit = 0x8000_0000 },
    ];

    /// <summary>Whether it names something, and so has no sign or scale.</summary>
    public bool IsCode { get; init; }

    /// <summary>For a flag: its bit.</summary>
    public long Bit { get; init; }

    public bool IsSigned => Type[0] == 's';

    private int Bytes => Type[1] - '0';

    public static WireField Named(string name) => All.Single(field => field.Name == name);

    /// <summary>Changes the named fields, with spaces between them, in the units of the wire.</summary>
    public static byte[] Change(byte[] stream, string names, Func<long, long> change) =>
        names.Split(' ').Aggregate(stream, (bytes, name) => Named(name).Change(bytes, change));

    /// <summary>Gives a copy in which each whole frame has the field changed, and a good checksum.</summary>
    public byte[] Change(byte[] stream, Func<long, long> change)
    {
        byte[] copy = [.. stream];
        byte[] head = [.. "NVMX"u8, (byte)Name[0]];
        int frameBytes = PayloadBytes[Name[0]] + 7;
        Span<byte> rest = copy;
        while (rest.IndexOf(head) is >= 0 and int start && start + frameBytes <= rest.Length)
        {
            Span<byte> frame = rest.Slice(start, frameBytes);
            Span<byte> field = frame.Slice(head.Length + At, Bytes);
            Put(field, change(ValueOf(field)));
            Put(frame[^2..], NvmxOutput.Checksum(frame));
            rest = rest[(start + frameBytes)..];
        }

        return copy;
    }

    private static void Put(Span<byte> field, long value)
    {
        for (int i = 0; i < field.Length; i++)
        {
            field[^(i + 1)] = (byte)(value >> (8 * i));
        }
    }

    private long ValueOf(ReadOnlySpan<byte> field)
    {
        long value = IsSigned ? (sbyte)field[0] : field[0];
        foreach (byte next in field[1..])
        {
            value = (value << 8) | next;
        }

        return value;
    }
}
