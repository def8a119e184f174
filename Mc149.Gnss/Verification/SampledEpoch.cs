using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>
/// An x, and the frames between it and the x before. Each frame is its fields' values as the decoder reads them.
/// </summary>
internal sealed class SampledEpoch
{
    public double[] Solution { get; set; } = [];

    /// <summary>The h before the x. Once the order is settled, the h that belongs to it.</summary>
    public double[]? Place { get; set; }

    /// <summary>The same for w.</summary>
    public double[]? Velocity { get; set; }

    public List<double[]> Measurements { get; } = [];

    public List<double[]> Exclusions { get; } = [];

    public SampledEpoch? Next { get; set; }

    /// <summary>How many x came before it in the capture.</summary>
    public long Number { get; set; }

    public bool IsMoving => Math.Abs(Solution[VelocityX.Slot]) + Math.Abs(Solution[VelocityY.Slot])
        + Math.Abs(Solution[VelocityZ.Slot]) >= CaptureSampler.MovingMetresPerSecond;

    public bool HasFix => CaptureSampler.HasFix(
        (int)Solution[Status.Slot], (int)(Solution[GpsCount.Slot] + Solution[GlonassCount.Slot]));

    /// <summary>Since the week's rollover, by the manual's reading.</summary>
    public double Seconds => (Solution[Week.Slot] * Orbits.GpsTime.SecondsPerWeek) + (Solution[Time.Slot] / 1000);

    public double[]? MeasurementOf(double satellite) => Measurements.Find(r => r[Satellite.Slot] == satellite);
}
