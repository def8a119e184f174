using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message x: the solution, in Earth-centred, Earth-fixed coordinates.</summary>
public readonly struct Solution(NvmxFrame frame)
{
    /// <summary>The <see cref="NvmxFrame.Id"/> of the frames that this view reads.</summary>
    public const char Id = 'x';

    /// <summary>The module's own verdict, before RAIM's. The undocumented fourth code counts as suspect.</summary>
    public Fix Status => (frame.U1(0) & 0x06) switch { 0 => Fix.None, 2 => Fix.Ok, _ => Fix.Suspect };

    /// <summary>GPS time since the start of the week.</summary>
    public long TimeOfWeekMs => frame.U4(1);

    /// <summary>The X of the antenna's place, in WGS 84.</summary>
    public double XMetres => frame.S4(5) * Pow2.Minus5;

    /// <summary>The Y of the antenna's place, in WGS 84.</summary>
    public double YMetres => frame.S4(9) * Pow2.Minus5;

    /// <summary>The Z of the antenna's place, in WGS 84.</summary>
    public double ZMetres => frame.S4(13) * Pow2.Minus5;

    /// <summary>The error of the receiver's clock, times the speed of light.</summary>
    public double ClockOffsetMetres => frame.S4(17) * Pow2.Minus5;

    /// <summary>The X of its velocity.</summary>
    public double XMetresPerSecond => frame.S2(21) * Pow2.Minus4;

    /// <summary>The Y of its velocity.</summary>
    public double YMetresPerSecond => frame.S2(23) * Pow2.Minus4;

    /// <summary>The Z of its velocity.</summary>
    public double ZMetresPerSecond => frame.S2(25) * Pow2.Minus4;

    /// <summary>The rate at which that changes.</summary>
    public double ClockDriftMetresPerSecond => frame.S2(27) * Pow2.Minus4;

    /// <summary>GLONASS time relative to GPS time.</summary>
    public double GlonassOffsetMetres => frame.S4(29) * Pow2.Minus5;

    /// <summary>The geometric dilution of precision.</summary>
    public double Gdop => frame.U1(33) * Pow2.Minus3;

    /// <summary>How many of GPS are in the solution.</summary>
    public int GpsSatellites => frame.U1(34);

    /// <summary>How many of GLONASS are in the solution.</summary>
    public int GlonassSatellites => frame.U1(35);

    /// <summary>GPS time less UTC; 0 until the module has learnt it.</summary>
    public int LeapSeconds => frame.U1(36);

    /// <summary>The systems that the module is set to use.</summary>
    public Constellation Mode => (frame.U1(37) & 0x06) switch
    {
        0 => Constellation.Gps,
        2 => Constellation.Both,
        4 => Constellation.Glonass,
        _ => Constellation.Unknown,
    };

    /// <summary>The verdict of the module's check of its ranges.</summary>
    public Raim Raim => frame.U1(38) <= (int)Raim.Off ? (Raim)frame.U1(38) : Raim.Unknown;

    /// <summary>The GPS week since the last rollover.</summary>
    public int Week => frame.U2(39) % 1024;

    internal long GdopThousandths => frame.U1(33) * 125;
}
