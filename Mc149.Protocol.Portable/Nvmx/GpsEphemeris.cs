using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message i: a GPS satellite's broadcast orbit and clock. Names follow IS-GPS-200.</summary>
public readonly struct GpsEphemeris(NvmxFrame frame)
{
    public const char Id = 'i';

    public int Prn => frame.U1(0);

    public long TimeOfWeekSeconds => frame.U4(1) * 6;

    /// <summary>The GPS week since the last rollover.</summary>
    public int Week => frame.U2(7) % 1024;

    public int UraIndex => (frame.U2(9) >> 6) & 0x0F;

    public int Health => frame.U2(9) & 0x3F;

    public double TgdSeconds => frame.S2(11) * Pow2.Minus31;

    public int Iodc => frame.U2(13);

    public int TocSeconds => frame.U2(15) * 16;

    public double Af2SecondsPerSecondSquared => frame.S2(17) * Pow2.Minus55;

    public double Af1SecondsPerSecond => frame.S2(19) * Pow2.Minus43;

    public double Af0Seconds => frame.S4(21) * Pow2.Minus31;

    public int Iode => frame.U2(25);

    public double CucRadians => frame.S2(27) * Pow2.Minus29;

    public double CusRadians => frame.S2(29) * Pow2.Minus29;

    public double CrcMetres => frame.S2(31) * Pow2.Minus5;

    public double CrsMetres => frame.S2(33) * Pow2.Minus5;

    public double CicRadians => frame.S2(35) * Pow2.Minus29;

    public double CisRadians => frame.S2(37) * Pow2.Minus29;

    public double DeltaNSemicirclesPerSecond => frame.S2(39) * Pow2.Minus43;

    public double M0Semicircles => frame.S4(41) * Pow2.Minus31;

    public double Eccentricity => frame.U4(45) * Pow2.Minus33;

    public double SqrtARootMetres => frame.U4(49) * Pow2.Minus19;

    public int ToeSeconds => frame.U2(53) * 16;

    public double Omega0Semicircles => frame.S4(55) * Pow2.Minus31;

    public double I0Semicircles => frame.S4(59) * Pow2.Minus31;

    public double OmegaSemicircles => frame.S4(63) * Pow2.Minus31;

    public double OmegaDotSemicirclesPerSecond => frame.S4(67) * Pow2.Minus43;

    public double IDotSemicirclesPerSecond => frame.S2(71) * Pow2.Minus43;

    /// <summary>If not, the frame is to be ignored.</summary>
    public bool IsValid => frame.U4(75) == 0x8000_0000L;
}
