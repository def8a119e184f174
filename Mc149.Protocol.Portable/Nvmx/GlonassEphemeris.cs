using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message e: a GLONASS satellite's state vector and clock.</summary>
public readonly struct GlonassEphemeris(NvmxFrame frame)
{
    public const char Id = 'e';

    /// <summary>33 to 56: the slot plus 32.</summary>
    public int Satellite => frame.U1(0);

    public int FrequencyNumber => frame.S1(2);

    /// <summary>The reference time within the Moscow day (UTC + 3 h).</summary>
    public int TbMinutes => frame.U2(5) * 15;

    public double XKm => frame.S4(7) * Pow2.Minus11;

    public double YKm => frame.S4(11) * Pow2.Minus11;

    public double ZKm => frame.S4(15) * Pow2.Minus11;

    public double XKmPerSecond => frame.S4(19) * Pow2.Minus20;

    public double YKmPerSecond => frame.S4(23) * Pow2.Minus20;

    public double ZKmPerSecond => frame.S4(27) * Pow2.Minus20;

    public double XKmPerSecondSquared => frame.S2(31) * Pow2.Minus30;

    public double YKmPerSecondSquared => frame.S2(33) * Pow2.Minus30;

    public double ZKmPerSecondSquared => frame.S2(35) * Pow2.Minus30;

    public double TauSeconds => frame.S4(39) * Pow2.Minus30;

    public double Gamma => frame.S2(43) * Pow2.Minus40;

    /// <summary>If not, the frame is to be ignored.</summary>
    public bool IsValid => frame.U4(59) == 0x8000_0000L;
}
