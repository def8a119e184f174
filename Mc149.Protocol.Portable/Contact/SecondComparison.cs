using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>Says when a verdict is to be reopened.</summary>
internal sealed class SecondComparison
{
    // A receiver hears the leap seconds within 12.5 minutes.
    private const long LeapWaitMs = 15 * 60_000;

    private Instant settled = Instant.Unknown;

    // Set after a run's first verdict, if that was against the time.
    private NmeaTimeWatch? nmeaTime;

    // It grows, since NVMX that contradicts itself now and then must not keep the module switching.
    private long pauseMs = 60_000;

    /// <summary>Whether any verdict of this run has been against the module.</summary>
    public bool HasConvicted { get; private set; }

    /// <summary>Whether NVMX has contradicted itself after it had agreed.</summary>
    public bool WasRefuted { get; private set; }

    /// <summary>The bits of the checks that had fired at the refutation. They stand until the next verdict.</summary>
    public int Doubts { get; private set; }

    /// <param name="differences">The bits of the checks that failed.</param>
    /// <param name="now">The time.</param>
    public void NoteVerdict(int differences, Instant now)
    {
        settled = now;
        Doubts = 0;
        nmeaTime = differences == Check.NvmxTime.Bit && !HasConvicted ? new NmeaTimeWatch() : null;
        HasConvicted |= differences != 0;
    }

    public bool HasWaitedForLeapCount(Instant now) => now.MsSince(settled) >= LeapWaitMs;

    /// <summary>NVMX contradicts itself. True if it is to be compared now.</summary>
    public bool TakeRefutation(int fired, Instant now)
    {
        if (now.MsSince(settled) < pauseMs)
        {
            return false;
        }

        WasRefuted = true;
        Doubts = fired;
        pauseMs *= 4;
        return true;
    }

    /// <summary>Takes an epoch of NMEA. True, once, if that has put its own time right.</summary>
    public bool TakeNmea(Epoch epoch, Instant now)
    {
        if (nmeaTime == null || !nmeaTime.HasStepped(epoch, now))
        {
            return false;
        }

        nmeaTime = null;
        return true;
    }
}
