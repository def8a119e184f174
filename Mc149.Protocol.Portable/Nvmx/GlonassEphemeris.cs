using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message e: a GLONASS satellite's state vector and clock.</summary>
public readonly struct GlonassEphemeris(NvmxFrame frame)
{
    /// <summary>The <see cref="NvmxFrame.Id"/> of the frames that this view reads.</summary>
    public const char Id = 'e';

    /// <summary>33 to 56: the slot plus 32.</summary>
    public int Satellite => frame.U1(0);

    /// <summary>Its channel of frequency, from -7 to 6.</summary>
    public int FrequencyNumber => frame.S1(2);

    /// <summary>The reference time within the Moscow day (UTC + 3 h).</summary>
    public int TbMinutes => frame.U2(5) * 15;

    /// <summary>The X of its place at tb, in PZ-90.</summary>
    public double XKm => frame.S4(7) * Pow2.Minus11;

    /// <summary>The Y of its place at tb, in PZ-90.</summary>
    public double YKm => frame.S4(11) * Pow2.Minus11;

    /// <summary>The Z of its place at tb, in PZ-90.</summary>
    public double ZKm => frame.S4(15) * Pow2.Minus11;

    /// <summary>The X of its velocity at tb.</summary>
    public double XKmPerSecond => frame.S4(19) * Pow2.Minus20;

    /// <summary>The Y of its velocity at tb.</summary>
    public double YKmPerSecond => frame.S4(23) * Pow2.Minus20;

    /// <summary>The Z of its velocity at tb.</summary>
    public double ZKmPerSecond => frame.S4(27) * Pow2.Minus20;

    /// <summary>The X of the acceleration by the Moon and the Sun.</summary>
    public double XKmPerSecondSquared => frame.S2(31) * Pow2.Minus30;

    /// <summary>The Y of the acceleration by the Moon and the Sun.</summary>
    public double YKmPerSecondSquared => frame.S2(33) * Pow2.Minus30;

    /// <summary>The Z of the acceleration by the Moon and the Sun.</summary>
    public double ZKmPerSecondSquared => frame.S2(35) * Pow2.Minus30;

    /// <summary>The correction to its clock at tb.</summary>
    public double TauSeconds => frame.S4(39) * Pow2.Minus30;

    /// <summary>The relative error of its frequency.</summary>
    public double Gamma => frame.S2(43) * Pow2.Minus40;

    /// <summary>If not, the frame is to be ignored.</summary>
    public bool IsValid => frame.U4(59) == 0x8000_0000L;
}
