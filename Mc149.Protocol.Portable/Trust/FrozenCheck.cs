using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// Epochs that come again: a logger that writes its last seconds twice, or a receiver that has frozen.
/// </summary>
internal sealed class FrozenCheck
{
    private const int Remembered = 512;
    private const int RepeatsForAlarm = 3;
    private const long AlarmAfterMs = 2500;

    // A file has no clock, and some receivers stamp ten epochs with one whole second.
    private const int NmeaRepeatsInFile = 10;

    // Digests of the latest epochs' times and places.
    private readonly int[] digests = new int[Remembered];
    private int next;
    private long newestMs = Scaled.Unknown;
    private long lastMs;
    private int repeats;
    private int standing;
    private Instant fresh;

    public bool IsRaised;

    /// <summary>True for an epoch that says nothing new.</summary>
    public bool IsRepeat(Epoch epoch)
    {
        // The date counts where it is known. But a leap second shares its Unix time with the second after it.
        long datedMs = epoch.IsNmea ? epoch.UnixMs : epoch.GpsMs;
        long timeMs = epoch.IsLeapSecond ? epoch.ReceiverMs : Scaled.Or(datedMs, epoch.ReceiverMs);

        // A receiver without a fix may well stand at midnight.
        bool counts = epoch.Fix == Fix.Ok ? timeMs != Scaled.Unknown : datedMs != Scaled.Unknown && timeMs != lastMs;
        long mixed =
            ((((timeMs * 1_000_003) + epoch.LatitudeNanodegrees) * 1_000_003) + epoch.LongitudeNanodegrees) * 1_000_003;
        int digest = (int)(mixed ^ (mixed >> 32)) | 1;
        bool isRepeat = false;
        for (int i = 0; counts && timeMs <= newestMs && i < Remembered; i++)
        {
            isRepeat |= digests[i] == digest;
        }

        standing = counts && timeMs == lastMs ? standing + 1 : 0;
        repeats = isRepeat || standing > 0 ? repeats + 1 : 0;
        lastMs = timeMs;
        if (repeats == 0)
        {
            fresh = epoch.Arrival;
        }

        IsRaised = epoch.Arrival.IsKnown
            ? repeats >= RepeatsForAlarm && epoch.Arrival.MsSince(fresh) >= AlarmAfterMs
            : standing >= (epoch.IsNmea ? NmeaRepeatsInFile : RepeatsForAlarm) || repeats > Remembered;
        if (counts && !isRepeat && !IsRaised)
        {
            digests[next] = digest;
            next = (next + 1) % Remembered;
            newestMs = Scaled.Larger(newestMs, timeMs);
        }

        return isRepeat || IsRaised;
    }
}
