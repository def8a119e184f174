using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>Gives the host's wall clock, or Unknown. The public TimeSource lies in a layer above this one.</summary>
internal delegate long HostTimeSource();

/// <summary>
/// Compares the time in NVMX with the host's clock. That clock may be wrong, so it never decides against a module.
/// </summary>
internal sealed class HostClockCrossCheck(HostTimeSource hostUnixMs)
{
    // By a host's clock that is right, an epoch arrives within its own second.
    private const long SoonestArrivalMs = -100;
    private const long LatestArrivalMs = 900;

    // An epoch that is less early may only mean that the host's clock is some tenths of a second behind.
    private const long ClearlyEarlyMs = -600;

    // A misread time is off by a second or by the leap seconds, perhaps on top of Moscow's offset or a week.
    // A replay may be off by any amount.
    private const long MoscowSeconds = 3 * 3600;
    private const long WeekSeconds = 7 * 86_400;

    private EpochAssembler? assembler;

    // Of the epoch that was delayed least.
    private long leastAgeMs = Scaled.Unknown;

    /// <summary>When the first frame was added.</summary>
    public Instant Since { get; private set; } = Instant.Unknown;

    /// <summary>Whether epochs have been added, and none has had a time to compare.</summary>
    public bool AwaitsTime { get; private set; }

    /// <summary>Whether the epochs that were added look like those of a live module which we misread.</summary>
    public bool SuspectsMisreading
    {
        get
        {
            if (leastAgeMs == Scaled.Unknown)
            {
                return false;
            }

            long lateMs = leastAgeMs - SoonestArrivalMs;
            long seconds = Scaled.Abs(lateMs - Scaled.Modulo(lateMs, 1000)) / 1000;
            bool isClear = leastAgeMs is < ClearlyEarlyMs or > LatestArrivalMs;
            return isClear && (IsSmallError(seconds)
                || IsSmallError(seconds - MoscowSeconds)
                || IsSmallError(seconds - WeekSeconds));
        }
    }

    public bool Confirms(Epoch epoch) => AgeMs(epoch) is >= SoonestArrivalMs and <= LatestArrivalMs;

    /// <summary>Takes a frame that waits, and so has not reached the pipeline.</summary>
    public void Add(NvmxFrame frame, Instant now)
    {
        if (assembler == null)
        {
            assembler = new EpochAssembler(OnEpoch, IgnoreSky);
            Since = now;
        }

        assembler.Source.Now = now;
        assembler.Add(frame);
    }

    public void Forget()
    {
        assembler = null;
        leastAgeMs = Scaled.Unknown;
        AwaitsTime = false;
    }

    private static bool IsSmallError(long seconds) =>
        Scaled.Abs(seconds) is <= 1 or ReceiverClock.AssumedLeapSeconds;

    private static void IgnoreSky(Sky sky, Epoch epoch)
    {
    }

    private void OnEpoch(Epoch epoch)
    {
        long ageMs = AgeMs(epoch);
        if (ageMs != Scaled.Unknown && (leastAgeMs == Scaled.Unknown || ageMs < leastAgeMs))
        {
            leastAgeMs = ageMs;
        }

        AwaitsTime = leastAgeMs == Scaled.Unknown && hostUnixMs() != Scaled.Unknown;
    }

    private long AgeMs(Epoch epoch)
    {
        long unixMs = hostUnixMs();
        return unixMs == Scaled.Unknown || epoch.UnixMs == Scaled.Unknown ? Scaled.Unknown : unixMs - epoch.UnixMs;
    }
}
