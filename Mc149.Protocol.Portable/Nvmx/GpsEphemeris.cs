using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Message i: a GPS satellite's broadcast orbit and clock. Names follow IS-GPS-200.</summary>
public readonly struct GpsEphemeris(NvmxFrame frame)
{
    /// <summary>The <see cref="NvmxFrame.Id"/> of the frames that this view reads.</summary>
    public const char Id = 'i';

    /// <summary>The satellite, from 1 to 32.</summary>
    public int Prn => frame.U1(0);

    /// <summary>When it was sent.</summary>
    public long TimeOfWeekSeconds => frame.U4(1) * 6;

    /// <summary>The GPS week since the last rollover.</summary>
    public int Week => frame.U2(7) % 1024;

    /// <summary>The code for the accuracy of its ranges; lower is better.</summary>
    public int UraIndex => (frame.U2(9) >> 6) & 0x0F;

    /// <summary>0 if the satellite is sound.</summary>
    public int Health => frame.U2(9) & 0x3F;

    /// <summary>The group delay of L1.</summary>
    public double TgdSeconds => frame.S2(11) * Pow2.Minus31;

    /// <summary>The issue of the clock's data.</summary>
    public int Iodc => frame.U2(13);

    /// <summary>The clock's reference time, within the week.</summary>
    public int TocSeconds => frame.U2(15) * 16;

    /// <summary>The term of second order of the clock's error.</summary>
    public double Af2SecondsPerSecondSquared => frame.S2(17) * Pow2.Minus55;

    /// <summary>The clock's drift.</summary>
    public double Af1SecondsPerSecond => frame.S2(19) * Pow2.Minus43;

    /// <summary>The clock's error at its reference time.</summary>
    public double Af0Seconds => frame.S4(21) * Pow2.Minus31;

    /// <summary>The issue of the orbit's data.</summary>
    public int Iode => frame.U2(25);

    /// <summary>The cosine term of the correction to the argument of latitude.</summary>
    public double CucRadians => frame.S2(27) * Pow2.Minus29;

    /// <summary>The sine term of the correction to the argument of latitude.</summary>
    public double CusRadians => frame.S2(29) * Pow2.Minus29;

    /// <summary>The cosine term of the correction to the radius.</summary>
    public double CrcMetres => frame.S2(31) * Pow2.Minus5;

    /// <summary>The sine term of the correction to the radius.</summary>
    public double CrsMetres => frame.S2(33) * Pow2.Minus5;

    /// <summary>The cosine term of the correction to the inclination.</summary>
    public double CicRadians => frame.S2(35) * Pow2.Minus29;

    /// <summary>The sine term of the correction to the inclination.</summary>
    public double CisRadians => frame.S2(37) * Pow2.Minus29;

    /// <summary>The correction to the mean motion.</summary>
    public double DeltaNSemicirclesPerSecond => frame.S2(39) * Pow2.Minus43;

    /// <summary>The mean anomaly at the orbit's reference time.</summary>
    public double M0Semicircles => frame.S4(41) * Pow2.Minus31;

    /// <summary>The orbit's eccentricity.</summary>
    public double Eccentricity => frame.U4(45) * Pow2.Minus33;

    /// <summary>The square root of the semi-major axis.</summary>
    public double SqrtARootMetres => frame.U4(49) * Pow2.Minus19;

    /// <summary>The orbit's reference time, within the week.</summary>
    public int ToeSeconds => frame.U2(53) * 16;

    /// <summary>The longitude of the ascending node at the start of the week.</summary>
    public double Omega0Semicircles => frame.S4(55) * Pow2.Minus31;

    /// <summary>The inclination at the orbit's reference time.</summary>
    public double I0Semicircles => frame.S4(59) * Pow2.Minus31;

    /// <summary>The argument of perigee.</summary>
    public double OmegaSemicircles => frame.S4(63) * Pow2.Minus31;

    /// <summary>The rate of the node's right ascension.</summary>
    public double OmegaDotSemicirclesPerSecond => frame.S4(67) * Pow2.Minus43;

    /// <summary>The rate of the inclination.</summary>
    public double IDotSemicirclesPerSecond => frame.S2(71) * Pow2.Minus43;

    /// <summary>If not, the frame is to be ignored.</summary>
    public bool IsValid => frame.U4(75) == 0x8000_0000L;
}
