using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>The state of the module's port.</summary>
public enum LinkState
{
    /// <summary>It is not open.</summary>
    Down,

    /// <summary>It is open, but no byte has come for 3 s.</summary>
    Silent,

    /// <summary>Bytes come.</summary>
    Up,
}

/// <summary>Judges the serial link by when bytes and good frames last came.</summary>
internal sealed class LinkMonitor(Framer framer)
{
    private const long SilenceNs = 3 * Scaled.NsPerSecond;
    private const long NoiseWindowNs = 10 * Scaled.NsPerSecond;
    private const int NoisyErrors = 5;

    private bool isOpen;
    private long frames;
    private long lastFrameNs = Scaled.Unknown;
    private long unframedSinceNs = Scaled.Unknown;
    private long skippedAtLastFrame;
    private long windowStartNs;
    private long errorsAtWindowStart;
    private bool lastWindowWasNoisy;

    public long LastByteNs = Scaled.Unknown;

    public void SetPort(bool open)
    {
        isOpen = open;
        LastByteNs = Scaled.Unknown;
        lastFrameNs = Scaled.Unknown;
        unframedSinceNs = Scaled.Unknown;
        frames = framer.Frames;
        skippedAtLastFrame = framer.SkippedBytes;
    }

    /// <summary>Call after the framer has had the bytes.</summary>
    public void NoteBytes(long nowNs)
    {
        if (framer.Frames != frames)
        {
            frames = framer.Frames;
            skippedAtLastFrame = framer.SkippedBytes;
            lastFrameNs = nowNs;
            unframedSinceNs = Scaled.Unknown;
        }
        else if (unframedSinceNs == Scaled.Unknown || State(nowNs) != LinkState.Up)
        {
            unframedSinceNs = nowNs;
        }

        LastByteNs = nowNs;
    }

    public LinkState State(long nowNs)
    {
        if (!isOpen)
        {
            return LinkState.Down;
        }

        return LastByteNs != Scaled.Unknown && nowNs - LastByteNs < SilenceNs ? LinkState.Up : LinkState.Silent;
    }

    public bool HasFrames(long nowNs) => lastFrameNs != Scaled.Unknown && nowNs - lastFrameNs < SilenceNs;

    /// <summary>What is wrong with the link, if anything.</summary>
    public Alarm? Judge(long nowNs)
    {
        bool noisy = framer.ChecksumErrors - errorsAtWindowStart >= NoisyErrors;
        if (nowNs - windowStartNs >= NoiseWindowNs)
        {
            windowStartNs = nowNs;
            errorsAtWindowStart = framer.ChecksumErrors;
            lastWindowWasNoisy = noisy;
        }

        if (HasFrames(nowNs))
        {
            return noisy || lastWindowWasNoisy ? Alarm.NoisyLink : null;
        }

        // The tail of one frame, met on opening, is no sign of a wrong baud rate.
        bool isMoreThanATail = framer.SkippedBytes - skippedAtLastFrame > NmeaSentence.MaxBytes;
        bool isUnframed = State(nowNs) == LinkState.Up && unframedSinceNs != Scaled.Unknown
            && (isMoreThanATail || LastByteNs - unframedSinceNs >= SilenceNs);
        return !isOpen ? Alarm.NoPort : isUnframed ? Alarm.NoFrames : Alarm.NoData;
    }
}
