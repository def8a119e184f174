using Mc149.Gnss.Geometry;

namespace Mc149.Gnss.Rtcm;

/// <summary>A whole frame of RTCM 3, and the few fields that a rover reads itself. Past its end they are 0.</summary>
public readonly record struct RtcmFrame(byte[] Bytes)
{
    private const int HeaderBytes = 3;
    private const int CrcBytes = 3;
    private const int StationBytes = 19;
    private const double MetresPerUnit = 1e-4;

    public int Type => (int)Bits(0, 12);

    /// <summary>Of the station's place and its observations.</summary>
    public int StationId => (int)Bits(12, 12);

    /// <summary>The antenna's place in 1005 or 1006; null for any other message.</summary>
    public Vector3d? Station => Type is 1005 or 1006 && Payload.Length >= StationBytes
        ? new Vector3d(Coordinate(34), Coordinate(74), Coordinate(114)) * MetresPerUnit
        : null;

    /// <summary>The receiver's type in 1033. It follows two counted texts, and a byte between them.</summary>
    public ReadOnlySpan<byte> ReceiverName
    {
        get
        {
            int serialAt = 5 + (int)Bits(24, 8);
            int nameAt = serialAt + 1 + (int)Bits(8 * serialAt, 8);
            int end = nameAt + 1 + (int)Bits(8 * nameAt, 8);
            return Type == 1033 && end <= Payload.Length ? Payload[(nameAt + 1)..end] : [];
        }
    }

    /// <summary>Of any system, in the older messages or as MSM.</summary>
    public bool HasObservations => Type is (>= 1001 and <= 1004) or (>= 1009 and <= 1012) or (>= 1071 and <= 1137);

    /// <summary>For GPS's observations, the milliseconds of the week.</summary>
    public long? GpsWeekMs => Type is (>= 1001 and <= 1004) or (>= 1071 and <= 1077) ? Bits(24, 30) : null;

    /// <summary>For GLONASS's observations, the milliseconds of the Moscow day.</summary>
    public long? MoscowDayMs => Type switch
    {
        >= 1009 and <= 1012 => Bits(24, 27),
        >= 1081 and <= 1087 => Bits(27, 27),
        _ => null,
    };

    /// <summary>
    /// For GPS's observations, the highest indicator of how long a phase has been locked. Its scale is the type's own.
    /// </summary>
    public long? LongestLock => Type switch
    {
        >= 1001 and <= 1004 => LongestLegacyLock(),
        >= 1074 and <= 1077 => LongestMsmLock(),
        _ => null,
    };

    /// <summary>Whether more observations of the same epoch follow.</summary>
    public bool HasMore => Bits(HasMoreAt, 1) == 1;

    private int HasMoreAt => Type is >= 1009 and <= 1012 ? 51 : 54;

    private ReadOnlySpan<byte> Payload => Bytes.AsSpan(HeaderBytes..^CrcBytes);

    /// <summary>The same, marked as the last of its epoch. RTKLIB solves nothing without that mark.</summary>
    public RtcmFrame AsLast()
    {
        if (!HasMore)
        {
            return this;
        }

        byte[] bytes = [.. Bytes];
        bytes[HeaderBytes + (HasMoreAt / 8)] ^= (byte)(0x80 >> (HasMoreAt % 8));
        return Sealed(bytes);
    }

    /// <summary>
    /// 1006 gives the antenna's own place, and besides its height over a marker. RTKLIB would add the two.
    /// </summary>
    public RtcmFrame WithoutAntennaHeight()
    {
        byte[] bytes = [.. Bytes];
        if (Type == 1006 && Payload.Length >= StationBytes)
        {
            bytes.AsSpan((HeaderBytes + StationBytes)..^CrcBytes).Clear();
        }

        return Sealed(bytes);
    }

    private static RtcmFrame Sealed(byte[] bytes)
    {
        uint crc = Crc24.Of(bytes.AsSpan(..^CrcBytes));
        bytes[^3] = (byte)(crc >> 16);
        bytes[^2] = (byte)(crc >> 8);
        bytes[^1] = (byte)crc;
        return new RtcmFrame(bytes);
    }

    private long LongestLegacyLock()
    {
        const int FirstLockAt = 64 + 51;
        int satelliteBits = Type switch { 1001 => 58, 1002 => 74, 1003 => 101, _ => 125 };
        return Highest(FirstLockAt, width: 7, satelliteBits, count: (int)Bits(55, 5));
    }

    // Masks of satellites, signals and cells come first, then each field for all satellites or all cells in turn.
    private long LongestMsmLock()
    {
        const int CellMaskAt = 169;
        int satellites = Ones(73, 64);
        int maskBits = satellites * Ones(137, 32);
        int cells = Ones(CellMaskAt, maskBits);
        bool isFine = Type >= 1076;
        int satelliteBits = Type % 2 == 1 ? 36 : 18;
        int rangeAndPhaseBits = isFine ? 44 : 37;
        int width = isFine ? 10 : 4;
        int firstAt = CellMaskAt + maskBits + (satellites * satelliteBits) + (cells * rangeAndPhaseBits);
        return Highest(firstAt, width, stride: width, cells);
    }

    private int Ones(int at, int width)
    {
        int ones = 0;
        for (int bit = at; bit < at + width; bit++)
        {
            ones += (int)Bits(bit, 1);
        }

        return ones;
    }

    private long Highest(int firstAt, int width, int stride, int count)
    {
        long highest = 0;
        for (int i = 0; i < count; i++)
        {
            highest = Math.Max(highest, Bits(firstAt + (i * stride), width));
        }

        return highest;
    }

    private long Coordinate(int at) => Bits(at, 38) << 26 >> 26;

    private long Bits(int at, int width)
    {
        ReadOnlySpan<byte> payload = Payload;
        long value = 0;
        for (int bit = at; bit < at + width; bit++)
        {
            value = (2 * value) + (bit / 8 < payload.Length ? (payload[bit / 8] >> (7 - (bit % 8))) & 1 : 0);
        }

        return value;
    }
}
