using Mc149.Gnss.Observations;

namespace Mc149.Gnss.Rtcm;

/// <summary>
/// One satellite's phase since its last loss of lock. MSM carries it as a small difference from the range, so whole
/// cycles are taken off it; each change of those is a loss of lock.
/// </summary>
internal sealed class CarrierArc
{
    private const double MetresPerMs = Satellites.LightMetresPerSecond / 1000;

    // The field holds 1171 m each way from a rough range, which is itself up to 146 m off.
    private const double MostMetres = 1000;

    // A decoder reads a lock time of zero as a loss. The first epoch follows none.
    private const long FirstLockMs = 32;

    private long? startMs;
    private bool isBroken;
    private double? offsetCycles;

    /// <summary>
    /// The last that was sent. An epoch without a phase repeats it, so that only the next with one shows the loss.
    /// </summary>
    public long LockMs { get; private set; } = FirstLockMs;

    public void NoteNoPhase() => LockMs = Math.Max(LockMs, FirstLockMs);

    public void NoteTracked(long gpsMs, bool hasLostLock)
    {
        isBroken |= hasLostLock;
        startMs = hasLostLock ? gpsMs : startMs ?? (gpsMs - FirstLockMs);
    }

    /// <summary>Gives the phase as a range in milliseconds, for an epoch that is sent.</summary>
    public double Send(Observation seen, double rangeMetres, long gpsMs)
    {
        double wavelength = Satellites.WavelengthMetres(seen.Satellite, seen.FrequencyNumber);
        double Apart() => ((seen.PhaseCycles - (offsetCycles ?? 0)) * wavelength) - rangeMetres;

        // A step of the receiver's clock may move the ranges by whole milliseconds and leave the phases. They follow,
        // unless that is no whole number of cycles, as on half of GLONASS's frequencies.
        double stepCycles = Math.Round(Apart() / MetresPerMs) * MetresPerMs / wavelength;
        if (Math.Abs(stepCycles - Math.Round(stepCycles)) < 0.01)
        {
            offsetCycles += Math.Round(stepCycles);
        }

        if (offsetCycles == null || isBroken || Math.Abs(Apart()) > MostMetres)
        {
            // A loss in an epoch that was not sent must show in this one.
            if (offsetCycles != null)
            {
                startMs = gpsMs;
            }

            offsetCycles = 0;
            offsetCycles = Math.Abs(Apart()) > MostMetres / 2 ? Math.Round(Apart() / wavelength) : 0;
        }

        isBroken = false;
        LockMs = gpsMs - startMs!.Value;
        return (rangeMetres + Apart()) / MetresPerMs;
    }
}
