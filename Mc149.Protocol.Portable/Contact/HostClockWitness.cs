using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>Gives the host's wall clock, or Unknown. The public TimeSource lies in a layer above this one.</summary>
internal delegate long HostTimeSource();

/// <summary>
/// What the host's clock says of a time in NVMX. That clock may itself be wrong, so it never convicts a module.
/// </summary>
internal sealed class HostClockWitness(HostTimeSource hostUnixMs)
{
    // By a host's clock that is right, an epoch arrives within its own second.
    private const long SoonestArrivalMs = -100;
    private const long LatestArrivalMs = 900;

    // A misread time is off by the leap seconds at most, and by whole hours up to a week. A replay is off by anything.
    private const long MostSecondsMisreadMs = 20_000;
    private const long MsPerHour = 3_600_000;
    private const long MostMisreadMs = 8 * Calendar.MsPerDay;

    private EpochAssembler? assembler;

    /// <summary>Whether the latest epoch that was added looks like that of a live module which we misread.</summary>
    public bool SuspectsMisreading { get; private set; }

    public bool BearsOut(Epoch epoch) => AgeMs(epoch) is >= SoonestArrivalMs and <= LatestArrivalMs;

    /// <summary>Takes a frame that waits, and so has not reached the pipeline.</summary>
    public void Add(NvmxFrame frame, Instant now)
    {
        assembler = assembler ?? new EpochAssembler(OnEpoch, IgnoreSky);
        assembler.Source.Now = now;
        assembler.Add(frame);
    }

    public void Forget()
    {
        assembler = null;
        SuspectsMisreading = false;
    }

    private static void IgnoreSky(Sky sky, Epoch epoch)
    {
    }

    private void OnEpoch(Epoch epoch)
    {
        long ageMs = AgeMs(epoch);
        if (ageMs == Scaled.Unknown)
        {
            return;
        }

        long withinHourMs = Scaled.Modulo(ageMs + (MsPerHour / 2), MsPerHour) - (MsPerHour / 2);
        SuspectsMisreading = !BearsOut(epoch)
            && Scaled.Abs(ageMs) <= MostMisreadMs
            && Scaled.Abs(withinHourMs) <= MostSecondsMisreadMs;
    }

    private long AgeMs(Epoch epoch)
    {
        long unixMs = hostUnixMs();
        return unixMs == Scaled.Unknown || epoch.UnixMs == Scaled.Unknown ? Scaled.Unknown : unixMs - epoch.UnixMs;
    }
}
