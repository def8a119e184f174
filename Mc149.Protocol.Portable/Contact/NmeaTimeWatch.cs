using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>
/// Tells when NMEA's time steps, and stays so. A receiver that starts on an old count of leap seconds does that,
/// and until then its NMEA is no good as a reference.
/// </summary>
internal sealed class NmeaTimeWatch
{
    // Delays on the way are smaller, or pass sooner.
    private const long LeastStepMs = 900;
    private const long LastingMs = 10_000;

    private long usualLeadMs = Scaled.Unknown;
    private Instant lastUsual;

    public bool HasStepped(Epoch epoch, Instant now)
    {
        if (epoch.UnixMs == Scaled.Unknown)
        {
            return false;
        }

        long leadMs = epoch.UnixMs - (now.Ns / 1_000_000);
        if (usualLeadMs == Scaled.Unknown || Scaled.Abs(leadMs - usualLeadMs) < LeastStepMs)
        {
            usualLeadMs = leadMs;
            lastUsual = now;
        }

        return now.MsSince(lastUsual) >= LastingMs;
    }
}
