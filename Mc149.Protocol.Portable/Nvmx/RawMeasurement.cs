using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message r: one satellite's L1 measurement.</summary>
public readonly struct RawMeasurement(NvmxFrame frame)
{
    /// <summary>The <see cref="NvmxFrame.Id"/> of the frames that this view reads.</summary>
    public const char Id = 'r';

    internal const int ElevationAt = 5;
    internal const int AzimuthAt = 6;
    internal const int SnrAt = 8;
    internal const int FlagsAt = 26;

    /// <summary>GPS 1 to 32; GLONASS 33 to 56, its slot plus 32.</summary>
    public int Satellite => frame.U1(0);

    /// <summary>GLONASS only: -7 to 6.</summary>
    public int FrequencyNumber => frame.S1(2);

    /// <summary>Above the horizon.</summary>
    public double ElevationDegrees => frame.U1(ElevationAt) * Pow2.Minus10 * 360;

    /// <summary>Clockwise from true north.</summary>
    public double AzimuthDegrees => frame.U1(AzimuthAt) * Pow2.Minus8 * 360;

    /// <summary>The receiver's channel that tracks it.</summary>
    public int Channel => frame.U1(7);

    /// <summary>The strength of its signal.</summary>
    public int SnrDbHz => frame.U1(SnrAt);

    /// <summary>The accumulated phase of L1.</summary>
    public double CarrierPhaseCycles => frame.S6(11) * Pow2.Minus12;

    /// <summary>The pseudorange divided by the speed of light, if <see cref="HasPseudorange"/>.</summary>
    public double DelaySeconds => frame.U4(17) / 1e10;

    /// <summary>The Doppler shift of L1.</summary>
    public double DopplerHz => frame.S4(21) / 1e4;

    /// <summary>Whether it is in the solution.</summary>
    public bool IsUsed => (frame.U1(FlagsAt) & 1) != 0;

    /// <summary>Whether the module holds this satellite's ephemeris.</summary>
    public bool HasEphemeris => (frame.U1(FlagsAt) & 2) != 0;

    /// <summary>Whether the module vouches for the delay.</summary>
    public bool IsRangeGood => (frame.U1(FlagsAt) & 4) != 0;

    /// <summary>Without an ephemeris the delay lacks its whole milliseconds.</summary>
    public bool HasPseudorange => HasEphemeris && IsRangeGood;
}
