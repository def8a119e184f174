using System.Globalization;

namespace Mc149.Gnss.Verification;

/// <summary>Something that must hold among fields, by physics or by the protocol.</summary>
/// <param name="Name">What is held against what, as a phrase.</param>
/// <param name="Unit">Of its residuals. Empty if each only says that a rule holds or is broken.</param>
/// <param name="Usual">An honest receiver under an open sky stays below this.</param>
/// <param name="Limit">No honest receiver passes this, also among towers or in a storm.</param>
/// <param name="Collect">Gives the residuals under a reading.</param>
internal sealed record Relation(
    string Name, string Unit, double Usual, double Limit, Action<Sample, Reading, Residuals> Collect)
{
    /// <summary>With fewer residuals it says nothing.</summary>
    public int LeastResiduals { get; init; } = 3;

    /// <summary>
    /// The share of the residuals that must be within a bound.
    /// Reflections, a jammed stretch or one sick satellite spoil fewer than the rest.
    /// </summary>
    public double Quantile { get; init; } = 0.7;

    /// <summary>One whose residuals are 0 where it holds, and 1 where it is broken.</summary>
    public static Relation Rule(string name, Action<Sample, Reading, Residuals> collect) =>
        new(name, "", Usual: 0.1, Limit: 0.5, collect);

    /// <summary>Null if the capture cannot tell.</summary>
    public Misfit? Evaluate(Sample sample, Reading reading)
    {
        var residuals = new Residuals();
        reading.Touched = 0;
        reading.Given = 0;
        Collect(sample, reading, residuals);
        return residuals.Values.Count < LeastResiduals
            ? null
            : new Misfit(this, residuals, reading.Touched) { ZeroFields = reading.Touched & ~reading.Given };
    }
}

/// <summary>By how much a relation misses, case by case. One that cannot be worked out at all is NaN.</summary>
internal sealed class Residuals
{
    private const int LeastSatellites = 3;
    private const double SourceSeconds = 7200;

    private readonly HashSet<long> sources = [];
    private double? firstSeconds;

    public List<double> Values { get; } = [];

    /// <summary>How many independent causes of error there are. A satellite's lasts for about two hours.</summary>
    public int Sources => sources.Count;

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Where(double.IsFinite)];
        Array.Sort(sorted);
        return sorted.Length == 0 ? double.NaN : sorted[sorted.Length / 2];
    }

    public void Add(double value) => Values.Add(value);

    public void Add(double value, double satellite, double seconds)
    {
        Values.Add(value);
        firstSeconds ??= seconds;
        sources.Add(((long)((seconds - firstSeconds) / SourceSeconds) << 8) + (long)satellite);
    }

    public void Require(bool holds) => Values.Add(holds ? 0 : 1);

    /// <summary>Takes out what the satellites of one epoch have in common, which is the receiver's clock.</summary>
    /// <param name="start">Where that epoch's residuals begin.</param>
    public void RemoveCommon(int start)
    {
        int count = Values.Count - start;
        if (count < LeastSatellites)
        {
            Values.RemoveRange(start, count);
            return;
        }

        double common = Median(Values.GetRange(start, count));
        for (int i = start; i < Values.Count; i++)
        {
            Values[i] -= common;
        }
    }
}

/// <summary>How a relation fares under one reading.</summary>
internal sealed class Misfit
{
    private const double Hopeless = 1e12;

    // A gain that chance, trying some thousand changes, all but never gives.
    private const double LeastOdds = 1e7;
    private const double LeastGain = 2.5;

    public Misfit(Relation relation, Residuals residuals, UInt128 fields)
    {
        Relation = relation;
        Residuals = residuals;
        Fields = fields;
        double[] sizes = [.. residuals.Values.Select(value => double.IsFinite(value) ? Math.Abs(value) : Hopeless)];
        Array.Sort(sizes);
        Size = sizes[(int)(relation.Quantile * sizes.Length)];
    }

    public Relation Relation { get; }

    public Residuals Residuals { get; }

    /// <summary>A bit for each field that it depends on.</summary>
    public UInt128 Fields { get; }

    /// <summary>Those that are zero throughout.</summary>
    public UInt128 ZeroFields { get; init; }

    /// <summary>The relation's quantile of the residuals' sizes.</summary>
    public double Size { get; }

    public bool IsGross => Size > Relation.Limit;

    public bool IsUnusual => Size > Relation.Usual;

    /// <summary>For adding up over relations. Far below the usual, a better fit is only luck.</summary>
    public double Cost => Math.Log(Math.Max(Size / Relation.Usual, 0.2));

    /// <summary>Whether the capture rules this one's reading out in favour of the other's.</summary>
    public bool IsRefutedBy(Misfit other)
    {
        if (other.IsGross || other.Residuals.Values.Count < Relation.Quantile * Residuals.Values.Count)
        {
            return false;
        }

        // The quantile passes over some sources, the clock takes up one, and the change itself another.
        double freedom = (Relation.Quantile * Residuals.Sources) - 2;
        double gain = Math.Exp(Cost - other.Cost);
        return IsGross ? gain >= 1.5 : IsUnusual && gain >= LeastGain && Math.Pow(gain, freedom) >= LeastOdds;
    }

    /// <summary>As a witness for the fields that it holds, or as the cause for blaming one.</summary>
    public string Describe(bool fails)
    {
        if (Relation.Unit == "")
        {
            return fails ? $"it breaks the rule that {Relation.Name}" : Relation.Name;
        }

        string size = Size.ToString(Size >= 100 ? "0" : "G2", CultureInfo.InvariantCulture);
        return Size >= Hopeless
            ? $"{Relation.Name}: cannot be worked out"
            : $"{Relation.Name}: {(fails ? "off by" : "within")} {size} {Relation.Unit}";
    }
}
