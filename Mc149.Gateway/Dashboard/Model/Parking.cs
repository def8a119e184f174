namespace Mc149.Gateway.Dashboard.Model;

/// <summary>Tells a vehicle that was switched off where it parked from a gateway that is lost.</summary>
internal static class Parking
{
    private const double RestMetresPerSecond = 1;

    public static bool WasParked(HealthReport? health, Place? place) =>
        health != null && IsVehicle(health) && WasAtRest(health, place);

    // Trips or zones may be set for a whole fleet, and so for its masts too.
    private static bool IsVehicle(HealthReport health) => health.OdometerMetres is { } metres
        ? metres > 0
        : health is { IsMoving: not null, Pps: null or "off" };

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
