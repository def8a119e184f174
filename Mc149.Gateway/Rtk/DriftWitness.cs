using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Rtk;

/// <summary>
/// Holds each step of the solution against that of the module's own fix. One that only the solution makes may be
/// the base's: a caster can change its station, and say only later where the new one stands.
/// </summary>
internal sealed class StepWitness
{
    // Most bases say where they stand every 10 s.
    private const long DoubtMs = 15_000;
    private const long LongestStepMs = 2500;

    private (Vector3d Apart, long GpsMs)? last;
    private long doubtEndsMs;

    /// <summary>In metres east, north and up. Zero if there has been none of late.</summary>
    public Vector3d UnexplainedStep { get; private set; }

    /// <param name="apart">From the module's own fix to the solution.</param>
    /// <param name="statedMetres">A level step within this is no surprise.</param>
    /// <param name="gpsMs">The time.</param>
    public void Add(Vector3d apart, double statedMetres, long gpsMs)
    {
        if (gpsMs >= doubtEndsMs || gpsMs < last?.GpsMs)
        {
            UnexplainedStep = default;
        }

        if (last is var (before, beforeMs) && gpsMs - beforeMs <= LongestStepMs)
        {
            Vector3d step = apart - before;
            if (double.Hypot(step.X, step.Y) > statedMetres && step.Length > UnexplainedStep.Length)
            {
                UnexplainedStep = step;
                doubtEndsMs = gpsMs + DoubtMs;
            }
        }

        last = (apart, gpsMs);
    }
}
