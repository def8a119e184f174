using System.Globalization;

namespace Mc149.Gnss.Verification;

/// <summary>Finds the factor or the offset of some fields that suits a relation best, by Newton's method.</summary>
internal sealed class FittedChanges(Relation relation, Sample sample, Reading reading)
{
    private const int Passes = 3;
    private const double FactorStep = 1e-4;

    // Fields range from 1e-15 to 1e9, so the step of an offset is found by trying.
    private static readonly double[] OffsetSteps = [1e-12, 1e-8, 1e-4, 1];

    public IEnumerable<Change> Of(Change target)
    {
        if (target.Fields[0].Kind == FieldKind.Flag)
        {
            yield break;
        }

        if (Solve(value => target with { Factor = value }, start: 1, FactorStep) is { } factor and not 0)
        {
            yield return target with { Factor = NearestPower(factor, 2), IsFitted = true };
            yield return target with { Factor = NearestPower(factor, 10), IsFitted = true };
            yield return target with { Factor = 1 + Rounded(factor - 1, "G6"), IsFitted = true };
        }

        double? offset = OffsetSteps
            .Select(step => Solve(value => target with { Offset = value }, start: 0, step))
            .FirstOrDefault(found => found != null);
        if (offset is { } shift and not 0)
        {
            yield return target with { Offset = Math.Round(shift), IsFitted = true };
            yield return target with { Offset = Rounded(shift, "G3"), IsFitted = true };
            yield return target with { Offset = Rounded(shift, "G6"), IsFitted = true };
        }
    }

    private static double NearestPower(double value, double radix) =>
        Math.Sign(value) * Math.Pow(radix, Math.Round(Math.Log(Math.Abs(value), radix)));

    private static double Rounded(double value, string digits) =>
        double.Parse(value.ToString(digits, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    // The median of what each residual asks for, weighted by how much the change moves it. Null if it moves none.
    private static double? Correction(List<double> before, List<double> after, double leastMove)
    {
        if (before.Count != after.Count)
        {
            return null;
        }

        (double Steps, double Weight)[] votes =
        [
            .. before.Zip(after, (old, moved) => (Steps: -old / (moved - old), Weight: Math.Abs(moved - old)))
                .Where(vote => vote.Weight > leastMove && double.IsFinite(vote.Steps))
                .OrderBy(vote => vote.Steps),
        ];
        if (votes.Length < before.Count / 3)
        {
            return null;
        }

        double weightLeft = votes.Sum(vote => vote.Weight) / 2;
        foreach ((double steps, double weight) in votes)
        {
            weightLeft -= weight;
            if (weightLeft <= 0)
            {
                return steps;
            }
        }

        return null;
    }

    private double? Solve(Func<double, Change> changeBy, double start, double step)
    {
        double value = start;
        for (int pass = 0; pass < Passes; pass++)
        {
            if (ResidualsUnder(changeBy(value)) is not { } before
                || ResidualsUnder(changeBy(value + step)) is not { } after
                || Correction(before, after, leastMove: 1e-6 * relation.Usual) is not { } steps)
            {
                return null;
            }

            value += steps * step;
        }

        return value;
    }

    private List<double>? ResidualsUnder(Change change) =>
        relation.Evaluate(sample, reading.With(change))?.Residuals.Values;
}
