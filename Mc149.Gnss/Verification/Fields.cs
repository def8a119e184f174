using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nvmx;
using static Mc149.Gnss.Verification.FieldKind;

namespace Mc149.Gnss.Verification;

/// <summary>The table of fields. Each is read through the view that the gateway itself uses.</summary>
internal static class Fields
{
    public static readonly List<Field> All = [];

    public static readonly Field Status = Add(new('x', "status", Code, f => (int)new Solution(f).Status));
    public static readonly Field Time = Add(new('x', "towMs", Unsigned, f => new Solution(f).TimeOfWeekMs));
    public static readonly Field Week = Add(new('x', "week", Code, f => new Solution(f).Week));
    public static readonly Field Leap =
        Add(new('x', "leap", Code, f => new Solution(f).LeapSeconds) { Offsets = [19] });
    public static readonly Field X = Add(new('x', "x", Signed, f => new Solution(f).XMetres));
    public static readonly Field Y = Add(new('x', "y", Signed, f => new Solution(f).YMetres));
    public static readonly Field Z = Add(new('x', "z", Signed, f => new Solution(f).ZMetres));
    public static readonly Field Clock = Add(new('x', "clockOffsetM", Signed, f => new Solution(f).ClockOffsetMetres));
    public static readonly Field VelocityX = Add(new('x', "velX", Signed, f => new Solution(f).XMetresPerSecond));
    public static readonly Field VelocityY = Add(new('x', "velY", Signed, f => new Solution(f).YMetresPerSecond));
    public static readonly Field VelocityZ = Add(new('x', "velZ", Signed, f => new Solution(f).ZMetresPerSecond));
    public static readonly Field Drift =
        Add(new('x', "clockDriftMps", Signed, f => new Solution(f).ClockDriftMetresPerSecond));
    public static readonly Field GlonassOffset =
        Add(new('x', "glonassOffsetM", Signed, f => new Solution(f).GlonassOffsetMetres));
    public static readonly Field Gdop = Add(new('x', "gdop", Unsigned, f => new Solution(f).Gdop));
    public static readonly Field GpsCount = Add(new('x', "gpsSats", Unsigned, f => new Solution(f).GpsSatellites));
    public static readonly Field GlonassCount =
        Add(new('x', "glonassSats", Unsigned, f => new Solution(f).GlonassSatellites));
    public static readonly Field Mode = Add(new('x', "constellation", Code, f => (int)new Solution(f).Mode));
    public static readonly Field RaimCode =
        Add(new('x', "raim", Code, f => (int)new Solution(f).Raim) { HasNoWitness = true });

    public static readonly Field PlaceTime =
        Add(new('h', "towMs", Unsigned, f => new GeodeticPosition(f).TimeOfWeekMs));
    public static readonly Field Latitude = Add(new('h', "lat", Signed, f => new GeodeticPosition(f).LatitudeDegrees));
    public static readonly Field Longitude =
        Add(new('h', "lon", Signed, f => new GeodeticPosition(f).LongitudeDegrees) { Offsets = [180] });
    public static readonly Field Height = Add(new('h', "altHAE", Signed, f => new GeodeticPosition(f).HeightMetres));

    public static readonly Field Track =
        Add(new('w', "track", Signed, f => new LocalVelocity(f).TrackDegrees) { Offsets = [90, 180] });
    public static readonly Field North = Add(new('w', "velN", Signed, f => new LocalVelocity(f).NorthMetresPerSecond));
    public static readonly Field East = Add(new('w', "velE", Signed, f => new LocalVelocity(f).EastMetresPerSecond));
    public static readonly Field Up = Add(new('w', "velU", Signed, f => new LocalVelocity(f).UpMetresPerSecond));

    public static readonly Field Satellite = Add(new('r', "satellite", Code, f => new RawMeasurement(f).Satellite));
    public static readonly Field Frequency =
        Add(new('r', "frequencyNumber", Signed, f => new RawMeasurement(f).FrequencyNumber) { Offsets = [1, 7, 8] });
    public static readonly Field Elevation = Add(new('r', "el", Unsigned, f => new RawMeasurement(f).ElevationDegrees));
    public static readonly Field Azimuth =
        Add(new('r', "az", Signed, f => new RawMeasurement(f).AzimuthDegrees) { Offsets = [90, 180] });
    public static readonly Field Channel =
        Add(new('r', "channel", Code, f => new RawMeasurement(f).Channel) { HasNoWitness = true });
    public static readonly Field Snr = Add(new('r', "snr", Unsigned, f => new RawMeasurement(f).SnrDbHz));
    public static readonly Field Phase =
        Add(new('r', "phaseCycles", Signed, f => new RawMeasurement(f).CarrierPhaseCycles));
    public static readonly Field Delay = Add(new('r', "delayS", Unsigned, f => new RawMeasurement(f).DelaySeconds));
    public static readonly Field Doppler = Add(new('r', "dopplerHz", Signed, f => new RawMeasurement(f).DopplerHz));
    public static readonly Field IsUsed = Add(new('r', "used", Flag, f => Bit(new RawMeasurement(f).IsUsed)));
    public static readonly Field HasEphemeris =
        Add(new('r', "hasEphemeris", Flag, f => Bit(new RawMeasurement(f).HasEphemeris)));
    public static readonly Field IsRangeGood =
        Add(new('r', "rangeGood", Flag, f => Bit(new RawMeasurement(f).IsRangeGood)));

    public static readonly Field Excluded = Add(new('s', "satellite", Code, f => new ExcludedSatellite(f).Satellite));
    public static readonly Field Reason =
        Add(new('s', "reason", Code, f => (int)new ExcludedSatellite(f).Reason) { HasNoWitness = true });

    public static readonly Field Prn = Add(new('i', "prn", Code, f => new GpsEphemeris(f).Prn));
    public static readonly Field SentTime =
        Add(new('i', "tow", Unsigned, f => new GpsEphemeris(f).TimeOfWeekSeconds) { Factors = [6, 1.5] });
    public static readonly Field OrbitWeek = Add(new('i', "week", Code, f => new GpsEphemeris(f).Week));
    public static readonly Field Ura =
        Add(new('i', "ura", Code, f => new GpsEphemeris(f).UraIndex) { HasNoWitness = true });
    public static readonly Field Health = Add(new('i', "health", Code, f => new GpsEphemeris(f).Health));
    public static readonly Field Iodc = Add(new('i', "iodc", Code, f => new GpsEphemeris(f).Iodc));
    public static readonly Field Iode = Add(new('i', "iode", Code, f => new GpsEphemeris(f).Iode));
    public static readonly Field Tgd = Add(new('i', "tgd", Signed, f => new GpsEphemeris(f).TgdSeconds));
    public static readonly Field Toc = Add(new('i', "toc", Unsigned, f => new GpsEphemeris(f).TocSeconds));
    public static readonly Field Af0 = Add(new('i', "af0", Signed, f => new GpsEphemeris(f).Af0Seconds));
    public static readonly Field Af1 = Add(new('i', "af1", Signed, f => new GpsEphemeris(f).Af1SecondsPerSecond));
    public static readonly Field Af2 =
        Add(new('i', "af2", Signed, f => new GpsEphemeris(f).Af2SecondsPerSecondSquared) { HasNoWitness = true });
    public static readonly Field Toe =
        Add(new('i', "toe", Unsigned, f => new GpsEphemeris(f).ToeSeconds) { Offsets = [16] });
    public static readonly Field SqrtA = Add(new('i', "sqrtA", Unsigned, f => new GpsEphemeris(f).SqrtARootMetres));
    public static readonly Field Eccentricity = Add(new('i', "e", Unsigned, f => new GpsEphemeris(f).Eccentricity));
    public static readonly Field M0 =
        Add(new('i', "m0", Signed, f => new GpsEphemeris(f).M0Semicircles) { Offsets = [1] });
    public static readonly Field DeltaN =
        Add(new('i', "deltaN", Signed, f => new GpsEphemeris(f).DeltaNSemicirclesPerSecond));
    public static readonly Field Omega0 =
        Add(new('i', "omega0", Signed, f => new GpsEphemeris(f).Omega0Semicircles) { Offsets = [1] });
    public static readonly Field OmegaDot =
        Add(new('i', "omegaDot", Signed, f => new GpsEphemeris(f).OmegaDotSemicirclesPerSecond));
    public static readonly Field I0 =
        Add(new('i', "i0", Signed, f => new GpsEphemeris(f).I0Semicircles) { Offsets = [0.3] });
    public static readonly Field IDot =
        Add(new('i', "iDot", Signed, f => new GpsEphemeris(f).IDotSemicirclesPerSecond));
    public static readonly Field Omega =
        Add(new('i', "omega", Signed, f => new GpsEphemeris(f).OmegaSemicircles) { Offsets = [1] });
    public static readonly Field Cuc = Add(new('i', "cuc", Signed, f => new GpsEphemeris(f).CucRadians));
    public static readonly Field Cus = Add(new('i', "cus", Signed, f => new GpsEphemeris(f).CusRadians));
    public static readonly Field Crc = Add(new('i', "crc", Signed, f => new GpsEphemeris(f).CrcMetres));
    public static readonly Field Crs = Add(new('i', "crs", Signed, f => new GpsEphemeris(f).CrsMetres));
    public static readonly Field Cic = Add(new('i', "cic", Signed, f => new GpsEphemeris(f).CicRadians));
    public static readonly Field Cis = Add(new('i', "cis", Signed, f => new GpsEphemeris(f).CisRadians));
    public static readonly Field IsGpsValid = Add(new('i', "valid", Flag, f => Bit(new GpsEphemeris(f).IsValid)));

    public static readonly Field Slot = Add(new('e', "satellite", Code, f => new GlonassEphemeris(f).Satellite));
    public static readonly Field OrbitFrequency =
        Add(new('e', "frequencyNumber", Signed, f => new GlonassEphemeris(f).FrequencyNumber) { Offsets = [1, 7, 8] });
    public static readonly Field Tb = Add(new('e', "tbMinutes", Unsigned, f => new GlonassEphemeris(f).TbMinutes)
    {
        Factors = [15],
        Offsets = [15, 180],
    });
    public static readonly Field OrbitX = Add(new('e', "xKm", Signed, f => new GlonassEphemeris(f).XKm));
    public static readonly Field OrbitY = Add(new('e', "yKm", Signed, f => new GlonassEphemeris(f).YKm));
    public static readonly Field OrbitZ = Add(new('e', "zKm", Signed, f => new GlonassEphemeris(f).ZKm));
    public static readonly Field OrbitVelocityX =
        Add(new('e', "velXKmps", Signed, f => new GlonassEphemeris(f).XKmPerSecond));
    public static readonly Field OrbitVelocityY =
        Add(new('e', "velYKmps", Signed, f => new GlonassEphemeris(f).YKmPerSecond));
    public static readonly Field OrbitVelocityZ =
        Add(new('e', "velZKmps", Signed, f => new GlonassEphemeris(f).ZKmPerSecond));
    public static readonly Field AccelerationX =
        Add(new('e', "accXKmps2", Signed, f => new GlonassEphemeris(f).XKmPerSecondSquared));
    public static readonly Field AccelerationY =
        Add(new('e', "accYKmps2", Signed, f => new GlonassEphemeris(f).YKmPerSecondSquared));
    public static readonly Field AccelerationZ =
        Add(new('e', "accZKmps2", Signed, f => new GlonassEphemeris(f).ZKmPerSecondSquared));
    public static readonly Field Tau = Add(new('e', "tau", Signed, f => new GlonassEphemeris(f).TauSeconds));
    public static readonly Field Gamma = Add(new('e', "gamma", Signed, f => new GlonassEphemeris(f).Gamma));
    public static readonly Field IsGlonassValid =
        Add(new('e', "valid", Flag, f => Bit(new GlonassEphemeris(f).IsValid)));

    public static readonly Field Serial =
        Add(new('v', "serial", Code, f => new DeviceInfo(f).SerialNumber) { HasNoWitness = true });

    /// <summary>Those of x and of w, which come from one solution.</summary>
    public static readonly Field[] Velocities = [VelocityX, VelocityY, VelocityZ, North, East, Up];

    /// <summary>Fields that share a unit or an origin, and so may be misread alike.</summary>
    public static readonly Field[][] Families =
    [
        [Time, PlaceTime], [Week, OrbitWeek], [Toe, Toc], [X, Y, Z], [Latitude, Longitude], [Elevation, Azimuth],
        [VelocityX, VelocityY, VelocityZ], [VelocityX, VelocityY, VelocityZ, Drift], [North, East, Up],
        Velocities, [X, Y, Z, Clock, GlonassOffset],
        [Frequency, OrbitFrequency], [Phase, Doppler], [Af0, Af1], [Tau, Gamma], [Cuc, Cus, Cic, Cis], [Crc, Crs],
        [M0, Omega0, I0, Omega, DeltaN, OmegaDot, IDot], [DeltaN, OmegaDot, IDot],
        [OrbitX, OrbitY, OrbitZ], [OrbitVelocityX, OrbitVelocityY, OrbitVelocityZ],
        [AccelerationX, AccelerationY, AccelerationZ],
    ];

    /// <summary>Fields of one frame that may have changed places.</summary>
    public static readonly (Field One, Field Other)[] Twins =
    [
        (X, Y), (VelocityX, VelocityY), (GpsCount, GlonassCount), (Latitude, Longitude), (North, East), (Cuc, Cus),
        (Crc, Crs), (Omega0, Omega), (OrbitX, OrbitY), (OrbitVelocityX, OrbitVelocityY),
    ];

    private static readonly Dictionary<char, Field[]> ByFrame =
        All.GroupBy(field => field.FrameId).ToDictionary(frame => frame.Key, frame => frame.ToArray());

    /// <summary>Every field of a frame, by its slot.</summary>
    public static double[] ValuesOf(NvmxFrame frame)
    {
        Field[] fields = ByFrame[frame.Id];
        double[] values = new double[fields.Length];
        foreach (Field field in fields)
        {
            values[field.Slot] = field.ReadFrom(frame);
        }

        return values;
    }

    /// <summary>Of an r, by the manual's reading.</summary>
    public static bool IsGps(double[] r) => r[Satellite.Slot] <= Observations.Satellites.LastGps;

    public static IEnumerable<Field> In(UInt128 set) => All.Where(field => (set & field.Bit) != 0);

    private static double Bit(bool isSet) => isSet ? 1 : 0;

    private static Field Add(Field field)
    {
        field.Index = All.Count;
        field.Slot = All.Count(earlier => earlier.FrameId == field.FrameId);
        All.Add(field);
        return field;
    }
}
