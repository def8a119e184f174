using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>
/// After a cold start a receiver has no count of leap seconds, or an old one, so its NMEA may be whole seconds ahead.
/// Its NVMX has GPS time, to which we apply the right count. Then it is NMEA that is wrong.
/// </summary>
internal sealed class NmeaLeapCorrection(HostClockCrossCheck hostClock)
{
    /// <summary>Allowed once for each start of the module. If the count never comes, NVMX is misread.</summary>
    public bool IsUsedUp;

    /// <summary>By how much NMEA is ahead for that reason; 0 if it explains nothing.</summary>
    /// <param name="epoch">The first of NVMX with a time.</param>
    /// <param name="leadMs">See <see cref="ReferenceFix.LeadMs"/>.</param>
    public long ExplainedMs(Epoch epoch, long leadMs)
    {
        long seconds = (ReferenceFix.MostShiftMs - leadMs) / 1000;
        if (IsUsedUp || epoch.LeapSeconds != Scaled.Unknown || seconds is < 1 or > ReceiverClock.AssumedLeapSeconds)
        {
            return 0;
        }

        // NVMX that is a second behind, or in UTC, would look just the same. Only the host's clock can tell.
        bool isLikelyMisreading = seconds is 1 or ReceiverClock.AssumedLeapSeconds;
        return !isLikelyMisreading || hostClock.Confirms(epoch) ? 1000 * seconds : 0;
    }
}
