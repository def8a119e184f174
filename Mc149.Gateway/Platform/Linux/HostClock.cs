namespace Mc149.Gateway.Platform.Linux;

/// <summary>The host's clocks, to the nanosecond.</summary>
internal static unsafe class HostClock
{
    public const long NsPerSecond = 1_000_000_000;
    public const long NsPerMs = 1_000_000;

    /// <summary>The wall clock, which may be wrong and may step.</summary>
    public static long UnixNs => Read(0);

    public static long UnixMs => UnixNs / NsPerMs;

    /// <summary>Never steps, but is slewed with the wall clock.</summary>
    public static long MonotonicNs => Read(1);

    /// <summary>The bare crystal. chrony may slew the other two by 8%, which would break a pulse lock.</summary>
    public static long SteadyNs => Read(4);

    public static long SteadyMs => SteadyNs / NsPerMs;

    /// <summary>Changes whenever the steady clock starts again. Null where the kernel does not tell it.</summary>
    public static string? ReadBootId()
    {
        const string Path = "/proc/sys/kernel/random/boot_id";
        string? id = null;
        Failures.OfFileWork(() => id = File.ReadAllText(Path).Trim());
        return id;
    }

    private static long Read(int clock)
    {
        long* time = stackalloc long[2];
        _ = Environment.Is64BitProcess ? Libc.ClockGetTime(clock, time) : Libc.ClockGetTime64(clock, time);
        return (time[0] * NsPerSecond) + (int)time[1];
    }
}
