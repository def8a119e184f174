namespace Mc149.Gateway.Local.Rtcm;

/// <summary>One connection that is to take RTCM, once any handshake is over.</summary>
internal sealed class RtcmPeer(TcpClientLink link)
{
    /// <summary>Little, since what the kernel holds can no longer be dropped.</summary>
    public const int SendBufferBytes = 4096;

    private const long StaleMs = 2000;

    private volatile bool isStreaming;
    private bool isChunked;

    public long ConnectedMs { get; } = HostClock.SteadyMs;

    public bool IsStreaming => isStreaming;

    /// <summary>NTRIP 2 sends in HTTP's chunks.</summary>
    public void Begin(RtcmWelcome? welcome, bool inChunks)
    {
        isChunked = inChunks;
        if (welcome is { Frames.Length: > 0 })
        {
            link.Send(Framed(welcome.Frames));
        }

        isStreaming = true;
    }

    public void Send(byte[] frames)
    {
        if (isStreaming)
        {
            link.Send(Framed(frames), StaleMs);
        }
    }

    private byte[] Framed(byte[] frames) =>
        isChunked ? [.. Encoding.ASCII.GetBytes($"{frames.Length:x}\r\n"), .. frames, .. "\r\n"u8] : frames;
}
