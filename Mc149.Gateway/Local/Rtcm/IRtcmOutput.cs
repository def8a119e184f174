namespace Mc149.Gateway.Local.Rtcm;

/// <summary>What a new client gets first, and for a source table where the base stands.</summary>
internal sealed record RtcmWelcome(byte[] Frames, Coordinates? Site);

/// <summary>A way out for RTCM. No call may wait.</summary>
internal interface IRtcmOutput
{
    int Clients => 0;

    /// <summary>The welcome is null unless it has changed.</summary>
    void Send(byte[] frames, RtcmWelcome? newWelcome);

    void Tick(long nowMs)
    {
    }
}

/// <summary>For a topic or a file, which have no clients to welcome.</summary>
internal sealed class PlainRtcmOutput(Action<byte[]> send) : IRtcmOutput
{
    public void Send(byte[] frames, RtcmWelcome? newWelcome) => send(frames);
}
