using Mc149.Gnss.Geometry;

namespace Mc149.Gnss.Verification;

/// <summary>
/// One way to read every field: the manual's, with some changes. It notes which fields are asked for.
/// </summary>
internal sealed class Reading
{
    private readonly Rule[] rules;

    public Reading() => rules = [.. Fields.All.Select(field => new Rule(field.Slot, 1, 0))];

    private Reading(Rule[] rules) => this.rules = rules;

    /// <summary>A bit for each field that was read since this was last cleared.</summary>
    public UInt128 Touched { get; set; }

    public double this[double[] frame, Field field]
    {
        get
        {
            Touched |= field.Bit;
            Rule rule = rules[field.Index];
            return (frame[rule.Slot] * rule.Factor) + rule.Offset;
        }
    }

    public Vector3d this[double[] frame, Field x, Field y, Field z] =>
        new(this[frame, x], this[frame, y], this[frame, z]);

    /// <summary>What the decoder gives for a field that this reading takes as the value.</summary>
    public double Undo(Field field, double value)
    {
        Touched |= field.Bit;
        return (value - rules[field.Index].Offset) / rules[field.Index].Factor;
    }

    public Reading With(Change change)
    {
        Rule[] changed = [.. rules];
        for (int i = 0; i < change.Fields.Length; i++)
        {
            Rule old = rules[change.Fields[change.Swaps ? 1 - i : i].Index];
            changed[change.Fields[i].Index] =
                old with { Factor = old.Factor * change.Factor, Offset = (old.Offset * change.Factor) + change.Offset };
        }

        return new Reading(changed);
    }

    private readonly record struct Rule(int Slot, double Factor, double Offset);
}
