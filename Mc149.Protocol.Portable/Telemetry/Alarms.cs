using System;
using Mc149.Protocol.Portable.Faults;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>
/// The first 31 rows of <see cref="Alarm"/> as bits.
/// A host raises those from <see cref="PpsSourceFailed"/> to <see cref="PublishStalled"/>, and the core the rest.
/// </summary>
[Flags]
public enum Alarms
{
    /// <summary>No alarm.</summary>
    None = 0,

    /// <summary>The serial port is not open.</summary>
    NoPort = 1 << 0,

    /// <summary>The port is open but silent.</summary>
    NoData = 1 << 1,

    /// <summary>Bytes arrive, but no frames.</summary>
    NoFrames = 1 << 2,

    /// <summary>Frames fail their checksums.</summary>
    NoisyLink = 1 << 3,

    /// <summary>The receiver has no fix.</summary>
    NoFix = 1 << 4,

    /// <summary>The receiver distrusts its own solution.</summary>
    SuspectFix = 1 << 5,

    /// <summary>The count of leap seconds is not known yet.</summary>
    LeapUnknown = 1 << 6,

    /// <summary>The module does not answer or follow commands.</summary>
    SettingsNotApplied = 1 << 7,

    /// <summary>No pulse arrives.</summary>
    PpsLost = 1 << 8,

    /// <summary>Edges arrive, but match no second.</summary>
    PpsUnpaired = 1 << 9,

    /// <summary>Another gateway publishes on the same topics.</summary>
    DuplicateId = 1 << 10,

    /// <summary>The source of the pulse cannot be opened.</summary>
    PpsSourceFailed = 1 << 11,

    /// <summary>chrony takes no samples.</summary>
    ChronyUnreachable = 1 << 12,

    /// <summary>The saved settings were unreadable.</summary>
    SettingsCorrupt = 1 << 13,

    /// <summary>The settings cannot be saved.</summary>
    SettingsUnsaved = 1 << 14,

    /// <summary>A spool was damaged.</summary>
    SpoolCorrupt = 1 << 15,

    /// <summary>A spool cannot be written.</summary>
    SpoolUnwritable = 1 << 16,

    /// <summary>A backlog has dropped its oldest messages.</summary>
    SpoolFull = 1 << 17,

    /// <summary>The broker refuses positions or events.</summary>
    PublishDenied = 1 << 18,

    /// <summary>The module's bytes cannot be recorded.</summary>
    RecordFailed = 1 << 19,

    /// <summary>A quota or a slow link holds positions back.</summary>
    PublishThrottled = 1 << 20,

    /// <summary>Positions are over the broker's limit of size.</summary>
    PublishOversize = 1 << 21,

    /// <summary>Positions are not reaching the broker.</summary>
    PublishStalled = 1 << 22,

    /// <summary>The module's NVMX is not as this library reads it.</summary>
    ProtocolMismatch = 1 << 23,

    /// <summary>The signals are not those of a real sky.</summary>
    Spoofing = 1 << 24,

    /// <summary>The fix is away from the site.</summary>
    OffSite = 1 << 25,

    /// <summary>The receiver's time has stepped.</summary>
    TimeJump = 1 << 26,

    /// <summary>The place has moved as no vehicle can.</summary>
    PositionJump = 1 << 27,

    /// <summary>The receiver repeats one epoch.</summary>
    Frozen = 1 << 28,

    /// <summary>The signals have collapsed across the sky.</summary>
    WeakSignal = 1 << 29,

    /// <summary>The epochs do not fall on the whole second.</summary>
    PpsOffSecond = 1 << 30,
}

/// <summary>Sets of <see cref="Alarms"/>.</summary>
public static class AlarmGroups
{
    /// <summary>Those that mean the module is not heard, and make the state "down".</summary>
    public const Alarms Down = Alarms.NoPort | Alarms.NoData | Alarms.NoFrames;
}

/// <summary>The names of <see cref="Alarms"/>.</summary>
public static class AlarmNames
{
    private const int Bits = 31;

    /// <summary>The stable name of a single alarm, as health lists it.</summary>
    public static string Of(Alarms alarm)
    {
        for (int bit = 0; bit < Bits; bit++)
        {
            if ((int)alarm == 1 << bit)
            {
                return Alarm.All[bit].Name;
            }
        }

        throw new ArgumentOutOfRangeException(nameof(alarm));
    }

    internal static Alarms ToBits(AlarmSet alarms)
    {
        int bits = 0;
        for (int bit = 0; bit < Bits; bit++)
        {
            bits |= alarms[Alarm.All[bit]] ? 1 << bit : 0;
        }

        return (Alarms)bits;
    }

    internal static void FromBits(Alarms bits, AlarmSet into)
    {
        for (int bit = 0; bit < Bits; bit++)
        {
            into[Alarm.All[bit]] = (((int)bits >> bit) & 1) != 0;
        }
    }
}
