using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>
/// After a cold start a receiver has no count of leap seconds, or an old one, so its NMEA may be whole seconds ahead.
/// Its NVMX has GPS time, to which we apply the right count. Then it is NMEA that is wrong.
/// </summary>
internal sealed class LeapExcuse(HostClockWitness hostClock)
{
    /// <summary>It is given once for each start of the module: a count that never comes is a misreading.</summary>
    public bool IsSpent;

    /// <summary>By how much NMEA is ahead for that reason; 0 if it explains nothing.</summary>
    /// <param name="epoch">The first of NVMX with a time.</param>
    /// <param name="leadMs">See <see cref="ReferenceFix.LeadMs"/>.</param>
    public long ExplainedMs(Epoch epoch, long leadMs)
    {
        long seconds = (ReferenceFix.MostShiftMs - leadMs) / 1000;
        if (IsSpent || epoch.LeapSeconds != Scaled.Unknown || seconds is < 1 or > ReceiverClock.AssumedLeapSeconds)
        {
            return 0;
        }

        // NVMX that is a second behind, or in UTC, would look just the same. That takes a third witness.
        bool isLikelyMisreading = seconds is 1 or ReceiverClock.AssumedLeapSeconds;
        return !isLikelyMisreading || hostClock.BearsOut(epoch) ? 1000 * seconds : 0;
    }
}
