namespace Mc149.Protocol.Portable.Faults;

/// <summary>What becomes of a check that fires.</summary>
public enum CheckLevel
{
    /// <summary>It raises nothing and withholds nothing.</summary>
    Off = 1,

    /// <summary>It raises its alarm, and withholds nothing.</summary>
    Warn,

    /// <summary>It raises its alarm, and what it doubts is withheld.</summary>
    Withhold,
}

/// <summary>
/// One reason to doubt the receiver. Its static fields are the table of all checks.
/// A withheld position names the alarm of the first that has fired.
/// </summary>
public sealed class Check
{
    private static Check[] all = new Check[0];

    /// <summary>The module's messages contradict each other.</summary>
    public static readonly Check Mismatch = new("protocol-mismatch", "protocol-mismatch",
        "the module's messages contradict each other");

    /// <summary>The ranges fit another place than the claimed one.</summary>
    public static readonly Check Residuals = new("residuals", "spoofing",
        "the ranges fit another place than the one that the receiver claims");

    /// <summary>New orbits or clocks contradict the earlier ones.</summary>
    public static readonly Check Ephemerides = new("ephemerides", "spoofing",
        "several satellites' new orbits or clocks contradict their earlier ones");

    /// <summary>GPS time has moved away from GLONASS time.</summary>
    public static readonly Check SystemTime = new("system-time", "spoofing",
        "GPS time has moved away from GLONASS time");

    /// <summary>The receiver's clock has moved otherwise than its drift says.</summary>
    public static readonly Check ClockDrift = new("clock-drift", "spoofing",
        "the receiver's clock has moved otherwise than its drift says");

    /// <summary>GLONASS is drowned while GPS stays strong.</summary>
    public static readonly Check Silenced = new("glonass-silenced", "spoofing",
        "GLONASS has been drowned while GPS stays strong");

    /// <summary>All signals are equally strong.</summary>
    public static readonly Check FlatSky = new("flat-sky", "spoofing",
        "all signals are equally strong, as from one transmitter");

    /// <summary>The fix is away from the site.</summary>
    public static readonly Check OffSite = new("off-site", "off-site",
        "the fix is away from the site");

    /// <summary>The receiver's time has stepped.</summary>
    public static readonly Check TimeJump = new("time-jump", "time-jump",
        "the receiver's time has stepped");

    /// <summary>The place has moved as no vehicle can.</summary>
    public static readonly Check PositionJump = new("position-jump", "position-jump",
        "the place has moved as no vehicle can");

    /// <summary>The receiver repeats its epochs.</summary>
    public static readonly Check Frozen = new("frozen", "frozen",
        "the receiver repeats its epochs");

    /// <summary>The signals have collapsed. It only warns, unless it is set otherwise.</summary>
    public static readonly Check WeakSignal = new("weak-signal", "weak-signal",
        "the signals have collapsed across the sky", CheckLevel.Warn);

    // These say where a protocol mismatch lies.

    /// <summary>The time in NVMX differs from that in NMEA.</summary>
    public static readonly Check NvmxTime = new("nvmx-time", "protocol-mismatch",
        "the module's time in NVMX is not its time in NMEA");

    /// <summary>The date in NVMX differs from that in NMEA.</summary>
    public static readonly Check NvmxDate = new("nvmx-date", "protocol-mismatch",
        "the module's date in NVMX is not its date in NMEA");

    /// <summary>The place in NVMX contradicts NMEA, or itself.</summary>
    public static readonly Check NvmxPlace = new("nvmx-place", "protocol-mismatch",
        "the module's place in NVMX contradicts its NMEA, or itself");

    /// <summary>The height in NVMX contradicts NMEA, or itself.</summary>
    public static readonly Check NvmxHeight = new("nvmx-height", "protocol-mismatch",
        "the module's height in NVMX contradicts its NMEA, or itself");

    /// <summary>The motion in NVMX contradicts NMEA, or itself.</summary>
    public static readonly Check NvmxMotion = new("nvmx-motion", "protocol-mismatch",
        "the module's speed, track or climb in NVMX contradicts its NMEA, or itself");

    /// <summary>NMEA has a fix, and NVMX none that can be read.</summary>
    public static readonly Check NvmxFix = new("nvmx-fix", "protocol-mismatch",
        "the module has a fix in NMEA, and none that can be read in NVMX");

    /// <summary>The ranges fit no place on Earth.</summary>
    public static readonly Check NvmxRanges = new("nvmx-ranges", "protocol-mismatch",
        "the module's ranges and ephemerides fit no place on Earth");

    // The alarm is found on first use, since nanoFramework runs static constructors in no set order.
    private readonly string alarmName;
    private Alarm? alarm;

    private Check(string name, string alarmName, string words, CheckLevel usualLevel = CheckLevel.Withhold)
    {
        Name = name;
        this.alarmName = alarmName;
        Words = words;
        UsualLevel = usualLevel;
        Index = all.Length;
        Bit = 1 << Index;
        var longer = new Check[Index + 1];
        System.Array.Copy(all, longer, Index);
        longer[Index] = this;
        all = longer;
    }

    /// <summary>Every row. Do not change the array.</summary>
    public static Check[] All => all;

    /// <summary>As the evidence and the checks setting spell it.</summary>
    public string Name { get; }

    /// <summary>What it has found, as a clause for a person.</summary>
    public string Words { get; }

    /// <summary>The alarm that it raises.</summary>
    public Alarm Alarm => alarm ??= Alarm.Named(alarmName);

    internal readonly int Index;

    /// <summary>Its bit in a set of checks.</summary>
    internal readonly int Bit;

    /// <summary>
    /// Whether it names a part of a protocol mismatch, and so takes that level unless it has its own.
    /// </summary>
    internal bool FollowsMismatch => this != Mismatch && alarmName == Mismatch.alarmName;

    private CheckLevel UsualLevel { get; }

    /// <param name="levels">The value of the checks setting: two bits for each check, 0 where it says nothing.</param>
    internal CheckLevel LevelIn(long levels)
    {
        long own = (levels >> (2 * Index)) & 3;
        if (own != 0)
        {
            return (CheckLevel)own;
        }

        return FollowsMismatch ? Mismatch.LevelIn(levels) : UsualLevel;
    }
}
