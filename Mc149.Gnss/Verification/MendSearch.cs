namespace Mc149.Gnss.Verification;

/// <summary>A change of the reading that makes a failing relation hold, and breaks no other.</summary>
/// <param name="Change">The change.</param>
/// <param name="Cause">The relation, as it stood without it.</param>
/// <param name="Gain">By how much it lowers the cost of all relations together.</param>
internal sealed record Mend(Change Change, Misfit Cause, double Gain);

/// <summary>Looks for the reading under which a capture makes most sense.</summary>
internal sealed class MendSearch(Sample sample, Reading reading, Misfit[] misfits)
{
    // Changes whose gains are this close cannot be told apart by the capture.
    private const double TieGain = 0.5;

    // Of two that fit alike, the one that changes fewer fields, or that needs no fitted number, is the likelier.
    private const double FamilyCost = 0.6;
    private const double FittedCost = 0.7;
    private const double OneSystemCost = 0.1;
    private const double DigitCost = 0.03;

    private const double MostWorsening = 2;

    private readonly Sample glance = sample.Glance();

    /// <summary>The best mend first, and then those of other fields that do as well. Empty if none helps.</summary>
    public Mend[] Best()
    {
        List<UInt128> beyondMending = [];
        foreach (Misfit failing in misfits.Where(one => one.IsUnusual).OrderByDescending(one => one.IsGross))
        {
            // Skip a relation that reads every field of one that no change could mend.
            if (beyondMending.Exists(fields => (fields & ~failing.Fields) == 0))
            {
                continue;
            }

            Mend[] mends = [.. MendsOf(failing).OrderByDescending(mend => mend.Gain)];
            if (mends.Length > 0)
            {
                // At rest, a fitted factor and a fitted offset of one field cannot be told apart either.
                return
                [
                    .. mends.Where(mend => mend.Gain >= mends[0].Gain - TieGain)
                        .Where(mend => !mend.Change.IsFitted || !mends.Any(other => IsPlainer(other, mend)))
                        .DistinctBy(mend => (mend.Change.Bits, mend.Change.IsFitted && mend.Change.Factor == 1)),
                ];
            }

            if (failing.IsGross)
            {
                beyondMending.Add(failing.Fields);
            }
        }

        return [];
    }

    private static bool IsPlainer(Mend one, Mend fitted) =>
        !one.Change.IsFitted && one.Change.Bits == fitted.Change.Bits && one.Gain >= fitted.Gain;

    private IEnumerable<Mend> MendsOf(Misfit failing)
    {
        Relation relation = failing.Relation;
        Sample few = relation.Evaluate(glance, reading)?.IsUnusual == true ? glance : sample;
        Misfit atFirst = relation.Evaluate(few, reading)!;
        IEnumerable<Change> changes = LikelyChanges.Of(failing.Fields, sample);

        // Some fitted number would explain part of any honest error, so that is tried only on a gross one.
        if (failing.IsGross)
        {
            var fitted = new FittedChanges(relation, few, reading);
            changes = changes.Concat(LikelyChanges.Targets(failing.Fields).SelectMany(fitted.Of));
        }

        foreach (Change change in changes)
        {
            Reading changed = reading.With(change);
            bool helps = relation.Evaluate(few, changed) is { IsGross: false } quick && quick.Size < atFirst.Size / 1.5;
            if (helps && relation.Evaluate(sample, changed) is { } mended && failing.IsRefutedBy(mended)
                && GainOf(change, changed) is { } gain)
            {
                yield return new Mend(change, failing, gain);
            }
        }
    }

    // Null if it breaks a relation that held, or makes one much worse.
    private double? GainOf(Change change, Reading changed)
    {
        double gain = -(change.Fields.Length > 1 ? FamilyCost : 0) - (change.IsFitted ? FittedCost : 0);
        gain -= change.Scope == ChangeScope.Both ? 0 : OneSystemCost;
        gain -= change.IsFitted ? DigitCost * change.ToString().Count(char.IsAsciiDigit) : 0;
        foreach (Misfit before in misfits.Where(one => (one.Fields & change.Bits) != 0))
        {
            if (before.Relation.Evaluate(sample, changed) is not { } after)
            {
                continue;
            }

            if (after.IsRefutedBy(before) || (after.IsUnusual && after.Size > MostWorsening * before.Size))
            {
                return null;
            }

            // Some number can always be fitted to one relation, so it must suit all that have its field.
            if (change.IsFitted && after.IsGross)
            {
                return null;
            }

            gain += before.Cost - after.Cost;
        }

        return gain;
    }
}
