using System.Numerics;
using Mc149.Gnss.Geometry;

namespace Mc149.Gnss.Slips;

/// <summary>By how much one satellite's phase has changed between two epochs, beyond what its orbit explains.</summary>
internal readonly record struct PhaseStep(int Satellite, Vector3d Direction, double Metres);

/// <summary>The one change of place and clock that best explains some steps of phase, by least squares.</summary>
internal readonly struct StepFit
{
    private readonly Matrix4x4 cofactors;
    private readonly Vector4 change;

    // The clock may have moved by kilometres, which is kept out of the single-precision sums.
    private readonly double originMetres;

    private StepFit(Matrix4x4 cofactors, Vector4 change, double originMetres)
    {
        this.cofactors = cofactors;
        this.change = change;
        this.originMetres = originMetres;
    }

    /// <summary>Null if the satellites lie in one plane.</summary>
    public static StepFit? Of(ReadOnlySpan<PhaseStep> steps)
    {
        double originMetres = steps[0].Metres;
        Matrix4x4 normal = default;
        foreach (PhaseStep step in steps)
        {
            Vector4 row = RowOf(step.Direction);
            normal += Matrix4x4.Create(row * row.X, row * row.Y, row * row.Z, row * row.W);
        }

        if (!Matrix4x4.Invert(normal, out Matrix4x4 cofactors))
        {
            return null;
        }

        // The second pass mends the rounding of the first.
        var fit = new StepFit(cofactors, Vector4.Zero, originMetres);
        for (int pass = 0; pass < 2; pass++)
        {
            Vector4 sums = Vector4.Zero;
            foreach (PhaseStep step in steps)
            {
                sums += RowOf(step.Direction) * (float)(step.Metres - fit.MetresTowards(step.Direction));
            }

            fit = new StepFit(cofactors, fit.change + Vector4.Transform(sums, cofactors), originMetres);
        }

        return fit;
    }

    /// <summary>The step that it explains for a satellite in that direction.</summary>
    public double MetresTowards(Vector3d direction) => originMetres + Vector4.Dot(RowOf(direction), change);

    /// <summary>The variance of that, in units of one step's. For a step in the fit it is under 1.</summary>
    public double Leverage(Vector3d direction)
    {
        Vector4 row = RowOf(direction);
        return Vector4.Dot(row, Vector4.Transform(row, cofactors));
    }

    private static Vector4 RowOf(Vector3d direction) =>
        new((float)direction.X, (float)direction.Y, (float)direction.Z, 1);
}
