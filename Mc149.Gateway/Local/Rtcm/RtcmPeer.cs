namespace Mc149.Gateway.Local.Rtcm;

/// <summary>One connection that is to take RTCM, once any handshake is over.</summary>
internal sealed class RtcmPeer(TcpClientLink link)
{
    /// <summary>Little, since what the kernel holds can no longer be dropped.</summary>
    public const int SendBufferBytes = 4096;

    private const long StaleMs = 2000;

    private volatile bool isStreaming;
    private bool isChunked;
    private bool isWelcomed;

    public long ConnectedMs { get; } = HostClock.SteadyMs;

    /// <summary>Set once a caster has let it in.</summary>
    public string? Authorization { get; set; }

    public bool IsStreaming => isStreaming;

    /// <summary>For plain TCP, which has no header.</summary>
    public void Begin(RtcmWelcome? welcome)
    {
        Welcome(welcome);
        isStreaming = true;
    }

    /// <summary>
    /// For NTRIP, since many a client reads the header as text and chokes on, or drops, what comes with it.
    /// NTRIP 2 sends in HTTP's chunks.
    /// </summary>
    public void BeginWithNextEpoch(bool inChunks)
    {
        isChunked = inChunks;
        isStreaming = true;
    }

    public void Send(byte[] frames, RtcmWelcome? welcome)
    {
        if (isStreaming)
        {
            Welcome(welcome);
            link.Send(Framed(frames), StaleMs);
        }
    }

    private void Welcome(RtcmWelcome? welcome)
    {
        if (!isWelcomed && welcome is { Frames.Length: > 0 })
        {
            link.Send(Framed(welcome.Frames));
        }

        isWelcomed = true;
    }

    private byte[] Framed(byte[] frames) =>
        isChunked ? [.. Encoding.ASCII.GetBytes($"{frames.Length:x}\r\n"), .. frames, .. "\r\n"u8] : frames;
}
