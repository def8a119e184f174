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
    None = 0,
    NoPort = 1 << 0,
    NoData = 1 << 1,
    NoFrames = 1 << 2,
    NoisyLink = 1 << 3,
    NoFix = 1 << 4,
    SuspectFix = 1 << 5,
    LeapUnknown = 1 << 6,
    SettingsNotApplied = 1 << 7,
    PpsLost = 1 << 8,
    PpsUnpaired = 1 << 9,
    DuplicateId = 1 << 10,
    PpsSourceFailed = 1 << 11,
    ChronyUnreachable = 1 << 12,
    SettingsCorrupt = 1 << 13,
    SettingsUnsaved = 1 << 14,
    SpoolCorrupt = 1 << 15,
    SpoolUnwritable = 1 << 16,
    SpoolFull = 1 << 17,
    PublishDenied = 1 << 18,
    RecordFailed = 1 << 19,
    PublishThrottled = 1 << 20,
    PublishOversize = 1 << 21,
    PublishStalled = 1 << 22,
    ProtocolMismatch = 1 << 23,
    Spoofing = 1 << 24,
    OffSite = 1 << 25,
    TimeJump = 1 << 26,
    PositionJump = 1 << 27,
    Frozen = 1 << 28,
    WeakSignal = 1 << 29,
    PpsOffSecond = 1 << 30,
}

public static class AlarmGroups
{
    /// <summary>Those that mean the module is not heard, and make the state "down".</summary>
    public const Alarms Down = Alarms.NoPort | Alarms.NoData | Alarms.NoFrames;
}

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
