using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// Shows a sky to the checks on signal strength, about once a second, and notices when skies stop coming.
/// </summary>
internal sealed class SignalChecks
{
    private const long PeriodMs = 900;
    private const long LongestStepMs = 5000;
    private const long NvmxSkyDueMs = 2 * PeriodMs;

    // Some receivers send GSV only every ten seconds.
    private const long NmeaSkyDueMs = 12_000;

    // At 20 Hz the module sends no signal data, so no verdict on it could ever be undone.
    private const long WeakLapsesMs = 30_000;
    private const long SpoofingLapsesMs = 600_000;

    private readonly Signals signals = new();
    private long lastSkyMs = Scaled.Unknown;
    private long lastEpochMs;
    private long skylessFixMs;
    private long skylessLossMs;

    public readonly WeakSignalCheck Weak = new();

    public readonly FlatSkyCheck Flat = new();

    public readonly SilencedCheck Silenced = new();

    /// <summary>Whether a user has told the module to leave GLONASS out.</summary>
    public bool IsGlonassOff;

    /// <summary>The mean strength; 0 without a recent sky.</summary>
    public double LevelDbHz => skylessFixMs < WeakLapsesMs ? signals.Mean : 0;

    /// <summary>Whether a sky has come since it was last due.</summary>
    public bool HasSky(long elapsedMs) => elapsedMs - Scaled.Or(lastSkyMs, 0) <= NmeaSkyDueMs;

    public bool LacksGlonass => IsGlonassOff || signals.IsGlonassOff;

    public void Observe(Sky sky, Epoch epoch, long elapsedMs)
    {
        if ((lastSkyMs == Scaled.Unknown || elapsedMs - lastSkyMs >= PeriodMs) && !sky.IsPartial)
        {
            Judge(sky, epoch, elapsedMs);
        }
        else
        {
            skylessLossMs = 0;
        }
    }

    public void Observe(Epoch epoch, long elapsedMs)
    {
        long stepMs = lastSkyMs != Scaled.Unknown && elapsedMs - lastEpochMs <= LongestStepMs
            ? elapsedMs - lastEpochMs
            : 0;
        lastEpochMs = elapsedMs;
        skylessFixMs += epoch.Fix == Fix.Ok ? stepMs : 0;
        skylessLossMs += epoch.HasStatus && epoch.Fix == Fix.None ? stepMs : 0;

        // A satellite that is not heard has no frame under NVMX, and may be left out of GSV.
        if (skylessLossMs >= (epoch.IsNmea ? NmeaSkyDueMs : NvmxSkyDueMs))
        {
            Judge(null, null, elapsedMs);
        }

        if (skylessFixMs >= WeakLapsesMs)
        {
            Weak.Clear();
        }

        if (skylessFixMs >= SpoofingLapsesMs)
        {
            Flat.Clear();
            Silenced.Clear();
        }
    }

    private void Judge(Sky? sky, Epoch? epoch, long elapsedMs)
    {
        long stepMs = lastSkyMs == Scaled.Unknown ? 0 : elapsedMs - lastSkyMs;
        if (stepMs > LongestStepMs)
        {
            stepMs = LongestStepMs;
        }

        lastSkyMs = elapsedMs;
        skylessFixMs = skylessLossMs = 0;
        signals.Take(sky);
        bool isOff = LacksGlonass;
        Flat.Judge(signals, stepMs, isOff);
        Silenced.Judge(signals, stepMs, epoch, isOff);
        Weak.Judge(signals, stepMs, isReal: !Flat.IsSuspect && !Flat.IsRaised && !Silenced.IsRaised);
    }
}
