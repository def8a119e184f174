using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Rtk;

/// <summary>
/// Follows a float against the module's own fix, for a while after a fix was lost or the solution made a sudden step.
/// If only the float moves, the base's phase may have slipped, or the caster may have changed its station.
/// </summary>
internal sealed class FloatDriftMonitor
{
    // The module's own error wanders by a metre or two in so long.
    private const long WatchMs = 30_000;

    private (Vector3d Apart, bool IsFixed, long GpsMs)? last;
    private (Vector3d Apart, long GpsMs)? start;

    /// <summary>Takes each solution, and gives its drift in metres east, north and up, if it is watched.</summary>
    /// <param name="apart">From the module's own fix to the solution.</param>
    /// <param name="isFixed">Whether it is a proven fix.</param>
    /// <param name="statedMetres">A level step within this is no surprise.</param>
    /// <param name="gpsMs">The time.</param>
    public Vector3d Add(Vector3d apart, bool isFixed, double statedMetres, long gpsMs)
    {
        if (isFixed || gpsMs - start?.GpsMs is < 0 or > WatchMs)
        {
            start = null;
        }

        if (!isFixed && last is { } before && gpsMs - before.GpsMs <= RtkSolution.LongestStepMs)
        {
            Vector3d step = apart - before.Apart;
            if (before.IsFixed || double.Hypot(step.X, step.Y) > statedMetres)
            {
                start ??= (before.Apart, gpsMs);
            }
        }

        last = (apart, isFixed, gpsMs);
        return apart - (start?.Apart ?? apart);
    }
}
