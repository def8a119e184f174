namespace Mc149.Gnss.Verification;

/// <summary>Gives each field its verdict, from the relations that it takes part in.</summary>
internal sealed class FieldJudge
{
    private const int MostMends = 8;

    // The cheap ones come first, since the first that rules a change out ends the search.
    private static readonly Relation[] Relations =
        [.. SolutionRelations.All, .. MeasurementRelations.All, .. OrbitRelations.All, .. EphemerisRelations.All];

    private readonly Sample sample;
    private readonly Dictionary<Field, Finding> contradictions = [];
    private readonly Reading reading = new();

    /// <summary>
    /// Mends the reading as far as simple changes can, so that one misread field does not condemn its witnesses.
    /// </summary>
    public FieldJudge(Sample sample)
    {
        this.sample = sample;
        Misfits = Evaluate();
        for (int round = 0; round < MostMends; round++)
        {
            Mend[] mends = new MendSearch(sample, reading, Misfits).Best();
            if (mends.Length == 0)
            {
                break;
            }

            Blame(mends);
            reading = reading.With(mends[0].Change);
            Misfits = Evaluate();
        }

        BlameUnmended();
    }

    /// <summary>Of each relation that the capture can show, under the mended reading.</summary>
    public Misfit[] Misfits { get; }

    public Finding Judge(Field field)
    {
        if (contradictions.TryGetValue(field, out Finding? contradiction))
        {
            return contradiction with { CanBeConfirmed = !field.HasNoWitness };
        }

        if (field.HasNoWitness)
        {
            return new Finding(field.Name, Verdict.NotSeen, "nothing can confirm it") { CanBeConfirmed = false };
        }

        return WitnessOf(field, ChangeScope.Both) is { } witness
            ? new Finding(field.Name, Verdict.Confirmed, witness.Describe(fails: false))
            : new Finding(field.Name, Verdict.NotSeen, WhyNotSeen(field));
    }

    private Misfit[] Evaluate() => [.. Relations.Select(one => one.Evaluate(sample, reading)).OfType<Misfit>()];

    private string WhyNotSeen(Field field)
    {
        if (sample.Source.Counts[field.FrameId] == 0)
        {
            return $"the capture has no {field.FrameId} frame";
        }

        return Array.Exists(Misfits, one => !one.IsGross && (one.Fields & field.Bit) != 0)
            ? "a wrong sign or scale would not show in this capture"
            : "the capture has nothing to hold it against";
    }

    // A relation that holds, and rules a likely change out. Null unless every such change is ruled out.
    private Misfit? WitnessOf(Field field, ChangeScope scope)
    {
        Change[] changes = LikelyChanges.ToRuleOut(field);
        UInt128 touched = changes.Aggregate(UInt128.Zero, (bits, change) => bits | change.Bits);
        List<Misfit> holding = [.. Misfits.Where(one => !one.IsGross && (one.Fields & touched) != 0)];
        Misfit? witness = null;
        foreach (Change change in changes)
        {
            Reading changed = reading.With(change with { Scope = scope });
            Misfit? found = holding.Find(one => one.Relation.Evaluate(sample, changed)?.IsRefutedBy(one) == true);
            if (found == null)
            {
                return null;
            }

            witness ??= found;
            holding = [found, .. holding.Where(one => one != found)];
        }

        return witness;
    }

    private void Blame(Mend[] mends)
    {
        foreach (Mend mend in mends)
        {
            IEnumerable<Mend> ownFirst = mends.OrderBy(other => other.Change.Bits != mend.Change.Bits);
            string wouldFit = string.Join("; or ", ownFirst.Select(one => LikelyChanges.Explained(one.Change, sample)));
            string cause = mend.Cause.Describe(fails: true);
            foreach (Field field in mend.Change.Fields)
            {
                var finding = new Finding(field.Name, Verdict.Contradicted, cause) { WouldFit = wouldFit };
                contradictions.TryAdd(field, finding);
            }
        }
    }

    // Blames each relation that still fails on the fields that could cause that, and that no other confirms.
    private void BlameUnmended()
    {
        Misfit[] failing = [.. Misfits.Where(one => one.IsGross)];
        UInt128 vouchedFor = Misfits.Except(failing).Aggregate(UInt128.Zero, (bits, one) => bits | one.Fields);
        Dictionary<(Field, ChangeScope), bool> cleared = [];
        List<(Misfit Misfit, Field[] Suspects)> cases = [];
        foreach (Misfit misfit in failing)
        {
            // One system's sound measurements do not clear the other's.
            (Field Field, ChangeScope Scope)[] able =
            [
                .. Fields.In(misfit.Fields)
                    .SelectMany(field => LikelyChanges.ScopesOf([field]).Select(scope => (Field: field, Scope: scope)))
                    .Where(one => CouldCause(one.Field, one.Scope, misfit)),
            ];
            Field[][] choices =
            [
                [.. able.Where(one => !IsCleared(one.Field, one.Scope)).Select(one => one.Field).Distinct()],
                [.. Fields.In(misfit.Fields & ~vouchedFor)],
                [.. able.Select(one => one.Field).Distinct()],
            ];
            cases.Add((misfit, Array.Find(choices, fields => fields.Length > 0) ?? [.. Fields.In(misfit.Fields)]));
        }

        // The narrowest case comes first, and a field that it blames explains the wider ones too.
        UInt128 blamed = 0;
        foreach ((Misfit misfit, Field[] suspects) in cases.OrderBy(one => one.Suspects.Length))
        {
            if ((blamed & misfit.Fields) != 0 || suspects.Any(contradictions.ContainsKey))
            {
                continue;
            }

            string others = suspects.Length == 1 ? "" : ", and the fault is in one of " + NamesOf(suspects);
            string cause = $"{misfit.Describe(fails: true)}; no simple change fits{others}";
            foreach (Field field in suspects)
            {
                blamed |= field.Bit;
                contradictions.TryAdd(field, new Finding(field.Name, Verdict.Contradicted, cause));
            }
        }

        bool IsCleared(Field field, ChangeScope scope)
        {
            if (!cleared.TryGetValue((field, scope), out bool isCleared))
            {
                isCleared = WitnessOf(field, scope) != null;
                cleared[(field, scope)] = isCleared;
            }

            return isCleared;
        }
    }

    private static string NamesOf(Field[] fields) => string.Join(", ", fields.Select(field => field.Name));

    // Whether a change of it moves the relation by anything like the amount by which that fails.
    private bool CouldCause(Field field, ChangeScope scope, Misfit misfit)
    {
        // No factor moves a zero. In an ephemeris it is usual, and elsewhere it may stand for a missing value.
        if ((misfit.ZeroFields & field.Bit) != 0 && field.Kind != FieldKind.Code && field.FrameId is not ('i' or 'e'))
        {
            return true;
        }

        return LikelyChanges.ToRuleOut(field)
            .Any(change => change.Fields.Length == 1 && Moves(misfit, reading.With(change with { Scope = scope })));
    }

    private bool Moves(Misfit misfit, Reading changed)
    {
        List<double> before = misfit.Residuals.Values;
        if (misfit.Relation.Evaluate(sample, changed)?.Residuals.Values is not { } after || after.Count != before.Count)
        {
            return true;
        }

        int moved = before.Zip(after).Count(pair => double.IsNaN(pair.First) != double.IsNaN(pair.Second)
            || Math.Abs(pair.First - pair.Second) > misfit.Size / 20);
        return moved > before.Count / 10;
    }
}
