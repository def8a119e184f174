using Mc149.Gnss.Rtcm;

namespace Mc149.Gateway.Rtk;

/// <summary>Takes a base's bytes on the thread that reads them, and keeps what they say for the rover.</summary>
internal sealed class BaseInbox
{
    // A hundred times what a base of all systems sends. More would only burn the processor.
    private const int MostBytesPerSecond = 256 * 1024;

    private readonly RtcmFramer framer;
    private long secondStartMs;
    private long bytesInSecond;
    private long lastEpochMs = long.MinValue / 2;

    public BaseInbox() => framer = new RtcmFramer(Take);

    /// <summary>Read it only under <see cref="Gate"/>.</summary>
    public BaseStation Station { get; } = new();

    public Lock Gate { get; } = new();

    /// <summary>Why the source gives nothing; null while it is connected.</summary>
    public string? Problem { get; set; }

    /// <summary>On the steady clock.</summary>
    public long LastEpochMs => Volatile.Read(ref lastEpochMs);

    public bool HasPlace
    {
        get
        {
            lock (Gate)
            {
                return Station.Place != null;
            }
        }
    }

    public void DoubtPlace()
    {
        lock (Gate)
        {
            Station.DoubtPlace();
        }
    }

    /// <summary>False if they are dropped, since too many have come in this second.</summary>
    public bool Add(ReadOnlySpan<byte> bytes)
    {
        long nowMs = HostClock.SteadyMs;
        if (nowMs - secondStartMs >= 1000)
        {
            secondStartMs = nowMs;
            bytesInSecond = 0;
        }

        bytesInSecond += bytes.Length;
        if (bytesInSecond > MostBytesPerSecond)
        {
            return false;
        }

        framer.Add(bytes);
        return true;
    }

    private void Take(RtcmFrame frame)
    {
        lock (Gate)
        {
            long before = Station.Epochs;
            Station.Add(frame);
            if (Station.Epochs != before)
            {
                Volatile.Write(ref lastEpochMs, HostClock.SteadyMs);
            }
        }
    }
}
