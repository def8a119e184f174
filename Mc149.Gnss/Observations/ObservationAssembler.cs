using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Observations;

/// <summary>
/// Collects r frames into epochs, which an x frame closes. Their date comes from the core, with all its rules.
/// </summary>
public sealed class ObservationAssembler
{
    public const long GpsEpochUnixMs = 315_964_800_000;

    private const long MsPerWeek = 604_800_000;

    // The core may finish an epoch only when it meets the next x, so two closed ones are kept.
    private ObservationEpoch open = new();
    private ObservationEpoch latest = new();
    private ObservationEpoch earlier = new();

    /// <summary>Epochs in which something was measured, whether or not they got a time.</summary>
    public long Begun { get; private set; }

    public void Add(NvmxFrame frame)
    {
        if (frame.Id == RawMeasurement.Id
            && new RawMeasurement(frame) is { Satellite: >= 1 and <= Satellites.Last } raw)
        {
            // Measured twice: the x between was lost, and with it the time of those before.
            if (open.Has(raw.Satellite))
            {
                open.Clear();
            }

            Begun += open.Observations.IsEmpty ? 1 : 0;
            open.Add(raw);
        }
        else if (frame.Id == Solution.Id)
        {
            open.Close(new Solution(frame));
            (earlier, latest, open) = (latest, open, earlier);
            open.Clear();
        }
    }

    /// <summary>The measurements of an epoch that the core has dated, once; null if there are none.</summary>
    public ObservationEpoch? Take(Epoch epoch)
    {
        long timeOfWeekMs = epoch.GpsMs == Scaled.Unknown ? -1 : epoch.GpsMs % MsPerWeek;
        ObservationEpoch found = latest.TimeOfWeekMs == timeOfWeekMs ? latest : earlier;
        if (found.TimeOfWeekMs != timeOfWeekMs || found.Observations.IsEmpty)
        {
            return null;
        }

        found.TimeOfWeekMs = Scaled.Unknown;
        found.GpsMs = epoch.GpsMs;
        found.LeapSeconds = (int)((epoch.GpsMs + GpsEpochUnixMs - epoch.UnixMs) / 1000);
        return found;
    }
}
