using Mc149.Gnss.Geometry;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gnss.Verification;

/// <summary>
/// One way to read every field: the manual's, with some changes. It notes which fields are asked for.
/// </summary>
internal sealed class Reading
{
    // A rule for each field, and then for each again as it holds in the r of a GLONASS satellite.
    private readonly Rule[] rules;

    public Reading() => rules = [.. Fields.All.Concat(Fields.All).Select(field => new Rule(field.Slot, 1, 0))];

    private Reading(Rule[] rules) => this.rules = rules;

    /// <summary>A bit for each field that was read since this was last cleared.</summary>
    public UInt128 Touched { get; set; }

    /// <summary>Those of them that were not always zero.</summary>
    public UInt128 Given { get; set; }

    public double this[double[] frame, Field field]
    {
        get
        {
            Touched |= field.Bit;
            bool isGlonass = field.FrameId == RawMeasurement.Id && !Fields.IsGps(frame);
            Rule rule = rules[field.Index + (isGlonass ? Fields.All.Count : 0)];
            Given |= frame[rule.Slot] == 0 ? 0 : field.Bit;
            return (frame[rule.Slot] * rule.Factor) + rule.Offset;
        }
    }

    public Vector3d this[double[] frame, Field x, Field y, Field z] =>
        new(this[frame, x], this[frame, y], this[frame, z]);

    /// <summary>The inverse of the indexer: the decoded number that this reading would turn into the value.</summary>
    public double Undo(Field field, double value)
    {
        Touched |= field.Bit;
        return (value - rules[field.Index].Offset) / rules[field.Index].Factor;
    }

    public Reading With(Change change)
    {
        Rule[] changed = [.. rules];
        int[] starts = change.Scope switch
        {
            ChangeScope.Gps => [0],
            ChangeScope.Glonass => [Fields.All.Count],
            _ => [0, Fields.All.Count],
        };
        foreach (int start in starts)
        {
            for (int i = 0; i < change.Fields.Length; i++)
            {
                Rule old = rules[start + change.Fields[change.Swaps ? 1 - i : i].Index];
                double offset = (old.Offset * change.Factor) + change.Offset;
                changed[start + change.Fields[i].Index] = new Rule(old.Slot, old.Factor * change.Factor, offset);
            }
        }

        return new Reading(changed);
    }

    private readonly record struct Rule(int Slot, double Factor, double Offset);
}
