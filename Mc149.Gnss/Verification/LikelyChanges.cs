using Mc149.Gnss.Geoid;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Orbits;
using static Mc149.Gnss.Verification.Fields;

namespace Mc149.Gnss.Verification;

/// <summary>The ways in which a manual is commonly wrong, or wrongly read.</summary>
internal static class LikelyChanges
{
    // Binary and decimal units, semicircles and radians, and knots and km/h.
    private static readonly double[] Factors = [2, 4, 8, 16, 32, 256, 1024, 10, 100, 1000, Math.PI, 3.6, 3600 / 1852.0];
    private static readonly double[] CodeOffsets = [1, 2, 32, 64];

    /// <summary>Those that a capture must rule out before a field counts as confirmed.</summary>
    public static Change[] ToRuleOut(Field field) => field.Kind switch
    {
        // These are held against each other, which proves nothing if all are wrong alike.
        _ when field == Frequency || field == OrbitFrequency =>
            [new([Frequency, OrbitFrequency], Factor: -1), new([field], Factor: 2)],
        _ when Velocities.Contains(field) =>
        [
            new([field], Factor: 0.5), new([field], Factor: 2), new([field], Factor: -1),
            new(Velocities, Factor: 0.5), new(Velocities, Factor: 2),
        ],
        FieldKind.Flag => [new([field], Factor: -1, Offset: 1)],
        FieldKind.Code => [new([field], Offset: 1), new([field], Offset: -1)],
        FieldKind.Unsigned => [new([field], Factor: 0.5), new([field], Factor: 2)],
        _ => [new([field], Factor: 0.5), new([field], Factor: 2), new([field], Factor: -1)],
    };

    /// <summary>
    /// What could be misread as one, each as a change that does nothing yet: each of the fields alone, each family
    /// that has one of them, and a field of r for one system alone.
    /// </summary>
    public static IEnumerable<Change> Targets(UInt128 fields) => In(fields)
        .Select(field => new[] { field })
        .Concat(Families.Where(family => CanMend(family, fields)))
        .SelectMany(group => ScopesOf(group).Select(scope => new Change(group) { Scope = scope }));

    public static ChangeScope[] ScopesOf(Field[] group) =>
        group.All(field => field.FrameId == Satellite.FrameId && field != Frequency)
            ? Enum.GetValues<ChangeScope>()
            : [ChangeScope.Both];

    /// <summary>All that touch one of the fields, those with a name first.</summary>
    public static IEnumerable<Change> Of(UInt128 fields, Sample sample) =>
        Named(sample)
            .Concat(Targets(fields).SelectMany(
                target => Of(target.Fields).Select(change => change with { Scope = target.Scope })))
            .Concat(Twins.Select(twins => new Change([twins.One, twins.Other], Swaps: true)))
            .Where(change => (change.Bits & fields) != 0);

    /// <summary>
    /// Names a fitted offset of the height that is near the geoid's. Models of that differ by metres.
    /// </summary>
    public static Change Explained(Change change, Sample sample)
    {
        const double GeoidErrorMetres = 5;
        if (change.Bits != Height.Bit || change.Factor != 1 || sample.Fixes.Length == 0)
        {
            return change;
        }

        LocalFrame place = SatelliteModel.PlaceOf(sample.Fixes[0], new Reading());
        long geoidMm = Egm96.SeparationMm((long)(1e9 * place.LatitudeDegrees), (long)(1e9 * place.LongitudeDegrees));
        bool isGeoid = Math.Abs(change.Offset - (geoidMm / 1000.0)) < GeoidErrorMetres;
        return isGeoid ? change with { Meaning = "it is above the sea" } : change;
    }

    // To shrink all velocities would shrink any difference between x and w too, and explain nothing.
    private static bool CanMend(Field[] family, UInt128 fields) =>
        family.Any(field => (fields & field.Bit) != 0)
        && !(family == Velocities && In(fields).Any(field => field.FrameId == North.FrameId));

    private static IEnumerable<Change> Of(Field[] group)
    {
        Field first = group[0];
        if (first.Kind == FieldKind.Flag)
        {
            return ToRuleOut(first);
        }

        double[] offsets = first.Kind == FieldKind.Code ? [.. CodeOffsets, .. first.Offsets] : first.Offsets;
        IEnumerable<Change> shifts = offsets
            .SelectMany(offset => new Change[] { new(group, Offset: offset), new(group, Offset: -offset) });
        IEnumerable<Change> scales = Factors.Concat(first.Factors)
            .SelectMany(factor => new Change[] { new(group, factor), new(group, 1 / factor) });
        return first.Kind == FieldKind.Code ? shifts : [new(group, Factor: -1), .. shifts, .. scales];
    }

    private static IEnumerable<Change> Named(Sample sample)
    {
        double leapMs = 1000 * sample.LeapSeconds;
        foreach (Field[] times in new Field[][] { [Time, PlaceTime], [Time], [PlaceTime] })
        {
            yield return new(times, Offset: 1000);
            yield return new(times, Offset: -1000);
            yield return new(times, Offset: leapMs) { Meaning = "it is UTC, not GPS time" };
            yield return new(times, Offset: leapMs - (1000 * GlonassOrbit.MoscowSeconds))
            {
                Meaning = "it is GLONASS time, not GPS time",
            };
        }

        yield return new([Elevation], Factor: -1, Offset: 90) { Meaning = "it is the angle from the zenith" };
        yield return new([Track], Factor: -1, Offset: 90) { Meaning = "it turns from east to north" };
    }
}
