using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Dashboard.Model;

/// <summary>Tells a vehicle that was switched off where it parked from a gateway that is lost.</summary>
internal static class Parking
{
    private const double RestMetresPerSecond = 1;

    /// <param name="health">Its last.</param>
    /// <param name="place">Its last.</param>
    /// <param name="hasMoved">Whether it was heard to move. A mast may have the fleet's trips or zones too.</param>
    public static bool WasParked(HealthReport? health, Place? place, bool hasMoved) =>
        health != null && (hasMoved || health.OdometerMetres > 0)
        && (WasAtRest(health, place) || HasCrawledOutOfSight(health, place));

    // As into a basement.
    private static bool HasCrawledOutOfSight(HealthReport health, Place? place) =>
        health.Alarms.Contains(Alarm.NoFix.Name) && place?.SpeedMetresPerSecond < ProgressCheck.SlowedMetresPerSecond;

    // In a trip it counts as moving for some minutes after it has stopped, so the last fix is asked first.
    private static bool WasAtRest(HealthReport health, Place? place)
    {
        if (place?.SpeedMetresPerSecond < RestMetresPerSecond)
        {
            return true;
        }

        bool hasDrivenOff = place?.SpeedMetresPerSecond >= RestMetresPerSecond && !(place?.UnixMs < health.UnixMs);
        return health.IsMoving == false && !hasDrivenOff;
    }
}
