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

    // A misread time is off by a second, the leap seconds, Moscow's offset or a week. A replay is off by any amount.
    // The larger the error, the more the host's own clock may be off without hiding it.
    private const long UsualAgeMs = 300;
    private const long LeapMs = 1000 * ReceiverClock.AssumedLeapSeconds;
    private const long MoscowMs = 3 * 3_600_000;
    private const long WeekMs = 7 * Calendar.MsPerDay;
    private const long SecondSlackMs = 350;
    private const long LeapSlackMs = 3000;
    private const long HoursSlackMs = LeapMs + LeapSlackMs;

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

            long offMs = Scaled.Abs(leastAgeMs - UsualAgeMs);
            return Scaled.Abs(offMs - 1000) <= SecondSlackMs
                || Scaled.Abs(offMs - LeapMs) <= LeapSlackMs
                || Scaled.Abs(offMs - MoscowMs) <= HoursSlackMs
                || Scaled.Abs(offMs - WeekMs) <= HoursSlackMs;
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
