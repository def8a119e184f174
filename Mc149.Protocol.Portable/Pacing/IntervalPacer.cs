using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Pacing;

/// <summary>
/// Lets one epoch through in each interval, by the receiver's clock where it has one,
/// so that delays on the link do not show.
/// </summary>
internal sealed class IntervalPacer
{
    // The receiver's clock may miss its beat by a millisecond or so.
    private const long SlackMs = 5;

    private long lastUnixMs = Scaled.Unknown;
    private Instant last = Instant.Unknown;

    public bool Admit(Epoch epoch, long intervalMs, Instant now)
    {
        if (intervalMs > 0 && last.IsKnown)
        {
            bool timed = epoch.UnixMs != Scaled.Unknown && lastUnixMs != Scaled.Unknown && epoch.UnixMs >= lastUnixMs;
            if ((timed ? epoch.UnixMs - lastUnixMs : now.MsSince(last)) < intervalMs - SlackMs)
            {
                return false;
            }
        }

        lastUnixMs = epoch.UnixMs;
        last = now;
        return true;
    }
}
