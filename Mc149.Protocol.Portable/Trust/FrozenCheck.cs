using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>A receiver, or something on the way from it, that says the same again and again.</summary>
internal sealed class FrozenCheck
{
    private const int Remembered = 8;
    private const int RepeatsForAlarm = 3;
    private const long AlarmAfterMs = 2500;

    // A file has no clock, and some receivers stamp ten epochs with one whole second.
    private const int NmeaRepeatsInFile = 10;

    private readonly long[] times = new long[Remembered];
    private readonly long[] places = new long[Remembered];
    private int count;
    private int newest;
    private int repeats;
    private Instant fresh;

    public bool IsRaised { get; private set; }

    /// <summary>True for an epoch that should not be passed on.</summary>
    public bool IsRepeat(Epoch epoch)
    {
        // A receiver without a fix may well stand at midnight.
        if (epoch.Fix != Fix.Ok || epoch.ReceiverMs == Scaled.Unknown)
        {
            NoteFresh(epoch);
            return false;
        }

        // The date counts where it is known. But a leap second shares its Unix time with the second after it.
        long datedMs = epoch.IsNmea ? epoch.UnixMs : epoch.GpsMs;
        long timeMs = epoch.IsLeapSecond ? epoch.ReceiverMs : Scaled.Or(datedMs, epoch.ReceiverMs);
        long place = (epoch.LatitudeNanodegrees * 1_000_003) + epoch.LongitudeNanodegrees;
        bool hadTime = false;
        bool hadBoth = false;
        for (int i = 0; i < count; i++)
        {
            hadTime |= times[i] == timeMs;
            hadBoth |= times[i] == timeMs && places[i] == place;
        }

        if (!hadTime)
        {
            NoteFresh(epoch);
        }
        else if (++repeats >= (epoch.Arrival.IsKnown || !epoch.IsNmea ? RepeatsForAlarm : NmeaRepeatsInFile))
        {
            IsRaised |= !epoch.Arrival.IsKnown || epoch.Arrival.Since(fresh).Ms >= AlarmAfterMs;
        }

        if (!hadBoth && !IsRaised)
        {
            newest = count < Remembered ? count++ : (newest + 1) % Remembered;
            times[newest] = timeMs;
            places[newest] = place;
        }

        return hadBoth || IsRaised;
    }

    private void NoteFresh(Epoch epoch)
    {
        IsRaised = false;
        repeats = 0;
        fresh = epoch.Arrival;
    }
}
