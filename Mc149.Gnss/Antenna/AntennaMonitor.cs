using System.Runtime.InteropServices;
using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Antenna;

/// <summary>
/// Says when a fixed antenna has been worse than usual for ten minutes. A moving one has no usual sky.
/// </summary>
public sealed class AntennaMonitor
{
    private const long LastingMs = 600_000;
    private const long RecoveredMs = 120_000;

    // A satellite that is not heard counts as this weak, a little under what a receiver tracks.
    private const double SilentDbHz = 20;

    // One that vanishes from so high up has not set: it is blocked, and stands there for a while yet.
    private const double LeastVanishedDegrees = 25;
    private const long VanishedMs = 1_200_000;

    private const long MovingMmPerSecond = 800;
    private const long MovingMs = 10_000;
    private const double AwayMetres = 100;
    private const long AwayMs = 60_000;

    private readonly Dictionary<(char System, int Number), (SkySignal Signal, long SeenMs)> seen = [];
    private readonly List<SkySignal> signals = [];
    private long sampledMs;
    private long? contraryMs;
    private long? movingMs;
    private long? awayMs;

    public SkyBaseline Baseline { get; } = new();

    /// <summary>Where the baseline was learnt.</summary>
    public Vector3d? Place { get; set; }

    public bool IsDegraded { get; set; }

    /// <summary>The mean strength of the satellites above 15 degrees.</summary>
    public double? LevelDbHz { get; private set; }

    /// <summary>Forgets the usual sky, so that the present one is learnt.</summary>
    public void Accept()
    {
        Baseline.Forget();
        seen.Clear();
        (IsDegraded, contraryMs) = (false, null);
    }

    /// <param name="sky">The satellites.</param>
    /// <param name="epoch">Their epoch, once it is judged.</param>
    /// <param name="isFixed">Whether the user has said that the antenna does not move.</param>
    public void Add(Sky sky, Epoch epoch, bool isFixed)
    {
        long nowMs = epoch.UnixMs;
        if (nowMs == Scaled.Unknown || epoch.Fix == Fix.Suspect || Math.Abs(nowMs - sampledMs) < SkyBaseline.SampleMs)
        {
            return;
        }

        if (Math.Abs(nowMs - sampledMs) > LastingMs)
        {
            seen.Clear();
            contraryMs = movingMs = awayMs = null;
        }

        sampledMs = nowMs;
        if (epoch.Fix == Fix.Ok && HasMoved(epoch, isFixed))
        {
            Accept();
        }

        Collect(sky, nowMs);
        Baseline.Add(CollectionsMarshal.AsSpan(signals));
        contraryMs = Baseline.IsWorse == IsDegraded || signals.Count == 0 ? null : contraryMs ?? nowMs;
        if (nowMs - contraryMs >= (IsDegraded ? RecoveredMs : LastingMs))
        {
            (IsDegraded, contraryMs) = (!IsDegraded, null);
        }
    }

    private bool HasMoved(Epoch fix, bool isFixed)
    {
        Vector3d here = LocalFrame.OnGround(fix).Origin;
        Place ??= here;
        movingMs = fix.SpeedMmPerSecond > MovingMmPerSecond && !isFixed ? movingMs ?? fix.UnixMs : null;
        awayMs = (here - Place.Value).Length > AwayMetres ? awayMs ?? fix.UnixMs : null;
        bool hasMoved = fix.UnixMs - movingMs >= MovingMs || fix.UnixMs - awayMs >= AwayMs;
        if (hasMoved)
        {
            Place = here;
        }

        return hasMoved;
    }

    private void Collect(Sky sky, long nowMs)
    {
        (double sumDbHz, int heard, uint systems) = (0, 0, 0);
        for (int i = 0; i < sky.Count; i++)
        {
            Satellite one = sky.At(i);
            if (one is not { System: 'G' or 'R', ElevationDecidegrees: >= 150, AzimuthDecidegrees: >= 0 })
            {
                continue;
            }

            var signal = new SkySignal(
                one.ElevationDecidegrees / 10.0, one.AzimuthDecidegrees / 10.0, Math.Max(one.SnrDbHz, SilentDbHz));
            seen[(one.System, one.Number)] = (signal, nowMs);
            if (one.SnrDbHz > 0)
            {
                (sumDbHz, heard, systems) = (sumDbHz + one.SnrDbHz, heard + 1, systems | Bit(one.System));
            }
        }

        LevelDbHz = heard == 0 ? null : sumDbHz / heard;

        // A whole system that is silent has been switched off, or is the business of other alarms.
        signals.Clear();
        foreach (((char system, _), (SkySignal signal, long seenMs)) in seen)
        {
            bool isBlocked = signal.ElevationDegrees >= LeastVanishedDegrees && nowMs - seenMs < VanishedMs;
            if ((systems & Bit(system)) != 0 && (seenMs == nowMs || isBlocked))
            {
                signals.Add(seenMs == nowMs ? signal : signal with { DbHz = SilentDbHz });
            }
        }
    }

    private static uint Bit(char system) => 1u << (system - 'A');
}
