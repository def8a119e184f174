using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>Says when a module's NVMX is to be compared with its NMEA again.</summary>
internal sealed class RetrialPolicy
{
    // A receiver hears the leap seconds within 12.5 minutes.
    private const long LeapWaitMs = 15 * 60_000;

    private Instant settled = Instant.Unknown;

    // Set while the run's first difference stands, if that was in the time alone.
    private NmeaTimeWatch? nmeaTime;

    // It grows, since NVMX that contradicts itself now and then must not keep the module switching.
    private long pauseMs = 15_000;

    /// <summary>Whether any comparison in this run has ended with a difference.</summary>
    public bool HasEverDiffered { get; private set; }

    /// <summary>Whether NVMX has contradicted itself after it had agreed.</summary>
    public bool HasContradictedItself { get; private set; }

    /// <summary>The bits of the checks that fired at that contradiction. Kept until the next verdict.</summary>
    public int Doubts { get; private set; }

    /// <param name="differences">The bits of the checks that failed.</param>
    /// <param name="now">The time.</param>
    public void NoteVerdict(int differences, Instant now)
    {
        settled = now;
        Doubts = 0;
        nmeaTime = differences == Check.NvmxTime.Bit && !HasEverDiffered ? new NmeaTimeWatch() : null;
        HasEverDiffered |= differences != 0;
    }

    public bool HasWaitedForLeapCount(Instant now) => now.MsSince(settled) >= LeapWaitMs;

    /// <summary>NVMX contradicts itself. True if it is to be compared now.</summary>
    public bool TakeContradiction(int fired, Instant now)
    {
        if (now.MsSince(settled) < pauseMs)
        {
            return false;
        }

        HasContradictedItself = true;
        Doubts = fired;
        pauseMs *= 4;
        return true;
    }

    /// <summary>Takes an epoch of NMEA. True, once, if NMEA's time has stepped and stayed so.</summary>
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
