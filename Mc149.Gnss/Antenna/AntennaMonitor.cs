using System.Numerics;
using System.Runtime.InteropServices;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Observations;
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

    // Each satellite passes within a day. One that was not heard in that time is out of service, and tells nothing.
    private const long InServiceMs = 86_400_000;

    private const long MovingMmPerSecond = 800;
    private const long MovingMs = 10_000;
    private const double AwayMetres = 100;
    private const long AwayMs = 60_000;

    private readonly Dictionary<int, (SkySignal Signal, long SeenMs)> seen = [];
    private readonly Dictionary<int, long> heardMs = [];
    private readonly List<SkySignal> signals = [];
    private long sampledMs;
    private long? contraryMs;
    private long? movingMs;
    private long? awayMs;

    public SkyBaseline Baseline { get; } = new();

    /// <summary>Where the baseline was learnt.</summary>
    public Vector3d? Place { get; set; }

    public bool IsDegraded { get; set; }

    /// <summary>The mean strength of the satellites above 15 degrees. Null if the last sky told nothing.</summary>
    public double? LevelDbHz { get; private set; }

    /// <summary>Forgets the usual sky, so that the present one is learnt.</summary>
    public void Accept()
    {
        Baseline.Forget();
        seen.Clear();
        IsDegraded = false;
        contraryMs = null;
    }

    /// <param name="sky">The satellites.</param>
    /// <param name="epoch">Their epoch, once it is judged.</param>
    /// <param name="isFixed">Whether the user has said that the antenna does not move.</param>
    public void Add(Sky sky, Epoch epoch, bool isFixed)
    {
        long nowMs = epoch.UnixMs;
        if (nowMs == Scaled.Unknown || epoch.Fix == Fix.Suspect)
        {
            LevelDbHz = null;
            return;
        }

        if (Math.Abs(nowMs - sampledMs) < SkyBaseline.SampleMs)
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
            IsDegraded = !IsDegraded;
            contraryMs = null;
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
        double sumDbHz = 0;
        ulong heard = 0;
        for (int i = 0; i < sky.Count; i++)
        {
            Satellite one = sky.At(i);
            int number = one.System == 'R' ? one.Number + Satellites.LastGps : one.Number;
            if (one is not { System: 'G' or 'R', ElevationDecidegrees: >= 150, AzimuthDecidegrees: >= 0 })
            {
                continue;
            }

            bool isHeard = one.SnrDbHz > 0;
            if (isHeard && (heard & (1UL << number)) == 0)
            {
                sumDbHz += one.SnrDbHz;
                heard |= 1UL << number;
                heardMs[number] = nowMs;
            }

            double dbHz = Math.Max(one.SnrDbHz, SilentDbHz);
            var signal = new SkySignal(
                number, one.ElevationDecidegrees / 10.0, one.AzimuthDecidegrees / 10.0, dbHz, isHeard);
            seen[number] = (signal, nowMs);
        }

        LevelDbHz = heard == 0 ? null : sumDbHz / BitOperations.PopCount(heard);
        signals.Clear();
        foreach ((int number, (SkySignal signal, long seenMs)) in seen)
        {
            // A whole system that is silent has been switched off, or is the business of other alarms.
            ulong system = Satellites.IsGps(number) ? Satellites.GpsBits : ~Satellites.GpsBits;
            bool isInService = heardMs.TryGetValue(number, out long lastMs) && nowMs - lastMs < InServiceMs;
            bool hasVanished = signal.ElevationDegrees >= LeastVanishedDegrees && nowMs - seenMs < VanishedMs;
            if ((heard & system) != 0 && isInService && (seenMs == nowMs || hasVanished))
            {
                signals.Add(seenMs == nowMs ? signal : signal with { DbHz = SilentDbHz, IsHeard = false });
            }
        }
    }
}
