using System.Numerics;
using Mc149.Gnss.Observations;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gnss.Checks;

/// <summary>Says which checks on ranges cannot run, and why.</summary>
internal sealed class CheckCoverage
{
    // The checks outlast an epoch or two that tell nothing.
    private const long LapseMs = 4000;

    // With fewer, a system can neither confirm a place nor refute it.
    private const int LeastSatellites = 4;

    private readonly Dictionary<Check, long> lastRunMs = new()
    {
        [Check.Residuals] = 0,
        [Check.Ephemerides] = 0,
        [Check.SystemTime] = 0,
        [Check.ClockDrift] = 0,
    };

    /// <param name="evidence">Takes the result.</param>
    /// <param name="modelled">The satellites with a range and an ephemeris; null if the epoch has no ranges.</param>
    /// <param name="gps">What GPS says of the place.</param>
    /// <param name="glonass">What GLONASS says of it.</param>
    /// <param name="nowMs">The time.</param>
    public void Report(Evidence evidence, ulong? modelled, SystemView gps, SystemView glonass, long nowMs)
    {
        bool hasGps = BitOperations.PopCount((modelled ?? 0) & Satellites.GpsBits) >= LeastSatellites;
        bool hasGlonass = BitOperations.PopCount((modelled ?? 0) & Satellites.GlonassBits) >= LeastSatellites;
        Note(Check.Ephemerides, runs: modelled > 0, hasSatellites: false);
        Note(Check.Residuals, gps.IsSound || glonass.IsSound || gps.Confirms, hasGps || hasGlonass);
        Note(Check.SystemTime, gps.Confirms && glonass.Confirms, hasGps && hasGlonass);
        Note(Check.ClockDrift, gps.Confirms, hasGps);

        void Note(Check check, bool runs, bool hasSatellites)
        {
            if (runs)
            {
                lastRunMs[check] = nowMs;
            }

            bool hasLapsed = Math.Abs(nowMs - lastRunMs[check]) > LapseMs;
            evidence.ReportObstacle(check, hasLapsed ? Obstacle(hasSatellites) : CheckObstacle.None);
        }

        CheckObstacle Obstacle(bool hasSatellites)
        {
            if (modelled == null)
            {
                return CheckObstacle.NoSatelliteData;
            }

            if (hasSatellites)
            {
                return CheckObstacle.NoFit;
            }

            return hasGps || hasGlonass ? CheckObstacle.OneSystem : CheckObstacle.FewSatellites;
        }
    }
}
