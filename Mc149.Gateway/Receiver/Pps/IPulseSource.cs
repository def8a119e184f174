namespace Mc149.Gateway.Receiver.Pps;

/// <summary>An edge on the host's wall clock, and on its steady clock.</summary>
internal readonly record struct Pulse(long UnixNs, long SteadyNs)
{
    /// <summary>For a stamp that the kernel took on the wall clock, however long ago.</summary>
    public static Pulse FromWallClock(long unixNs)
    {
        long steadyNowNs = HostClock.SteadyNs;
        long ageNs = Math.Max(0, HostClock.UnixNs - unixNs);
        return new Pulse(unixNs, steadyNowNs - ageNs);
    }
}

/// <summary>A supply of edges. Each call throws FailureException, with the remedy, when the source is lost.</summary>
internal interface IPulseSource : IDisposable
{
    /// <summary>As ppsSource names it.</summary>
    string Name { get; }

    /// <summary>Blocks until an edge may be ready, or the time is up.</summary>
    void Wait(int timeoutMs);

    /// <summary>Takes the next edge without waiting. Another thread may be in <see cref="Wait"/> meanwhile.</summary>
    bool TryRead(out Pulse pulse);
}
