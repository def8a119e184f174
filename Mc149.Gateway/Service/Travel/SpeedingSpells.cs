using System.Text.Json.Serialization;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Service.Travel;

/// <summary>A stretch above one limit.</summary>
/// <param name="Start">Its first fix.</param>
/// <param name="EndMs">The time up to which it counts.</param>
/// <param name="MostMetresPerSecond">Its top speed.</param>
/// <param name="Zone">The zone whose limit held, if one did.</param>
internal sealed record SpeedingSpell(TravelFix Start, long EndMs, double MostMetresPerSecond, string? Zone)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double? LimitMetresPerSecond { get; init; }
}

/// <summary>Reports each spell above a limit when it ends, with the time and place at which it began.</summary>
internal sealed class SpeedingSpells(Action<TravelEvent> report)
{
    /// <summary>A spell goes on over a step of up to this, if the straight line alone shows that it did.</summary>
    public const long LongestConfirmedMs = 125_000;

    // A little under three seconds, for a receiver whose epochs miss the beat.
    private const long LeastMs = 2950;
    private const long LongestStepMs = 2000;
    private const long GapMs = 10_000;

    // A cruise around the limit is one spell. It ends once the vehicle has fallen so far behind one that holds the
    // limit: after 3 s at 10 km/h under it, or 15 s at 2 km/h under.
    private const double ClearlyUnderMetres = 8;
    private const long LongestUnderMs = 120_000;

    // By so much the places may fall short of the limit, while the speed is over it.
    private const double NoiseMetres = 3;
    private const double ShareLostInBends = 0.01;

    // If the places lose so much of their lead over a vehicle at the limit, the reported speed is stuck.
    private const double StuckMetres = 20;

    // A vehicle that holds the limit reads this much over it now and then.
    private const double NoiseMetresPerSecond = 0.25;

    // Two steps whose directions are within 5° of each other lie on a straight road.
    private const double StraightCosine = 0.996;

    private double lostMetres;
    private double gainedMetres;

    // The spell as it stood when the places had gained most.
    private (SpeedingSpell? Spell, double GainedMetres) best;
    private TravelFix last;
    private Vector3d lastStep;
    private bool wasOver;

    public SpeedingSpell? Open { get; set; }

    /// <summary>Fixes up to this time belong to a spell that a power cut ended, and must not begin another.</summary>
    public long SkipsUntilMs { get; set; } = long.MinValue;

    /// <summary>Whether the open spell has lasted long enough to be reported, and the places bear it out.</summary>
    public bool IsReportable => Open != null
        && Open.EndMs - Open.Start.UnixMs >= LeastMs
        && !IsOverByNoiseAlone(Open)
        && gainedMetres > -NoiseMetres;

    public void Add(TravelFix fix, double? limitMetresPerSecond, string? zone)
    {
        if (fix.UnixMs <= SkipsUntilMs)
        {
            return;
        }

        SkipsUntilMs = long.MinValue;
        long stepMs = fix.UnixMs - last.UnixMs;
        bool isOver = fix.MetresPerSecond > limitMetresPerSecond;
        if (wasOver && isOver)
        {
            CheckByPlaces(fix, stepMs);
        }
        else if (Math.Abs(stepMs) > GapMs)
        {
            End();
        }

        // It lasted until this fix, unless some are missing before it.
        if (Open != null && wasOver && stepMs <= LongestStepMs)
        {
            Open = Open with { EndMs = fix.UnixMs };
        }

        lostMetres = isOver ? 0 : lostMetres + ((limitMetresPerSecond - fix.MetresPerSecond ?? 0) * stepMs / 1000);
        bool hasOtherLimit = Open?.LimitMetresPerSecond != limitMetresPerSecond;
        if (Open != null && (hasOtherLimit || (!isOver && IsClearlyUnder(Open, fix))))
        {
            End();
        }

        if (isOver)
        {
            Open ??= new SpeedingSpell(fix, fix.UnixMs, 0, zone) { LimitMetresPerSecond = limitMetresPerSecond };
            double most = Math.Max(fix.MetresPerSecond, Open.MostMetresPerSecond);
            Open = Open with { EndMs = fix.UnixMs, MostMetresPerSecond = most };
        }

        lastStep = last.StepTo(fix);
        last = fix;
        wasOver = isOver;
    }

    public void End()
    {
        if (IsReportable && Open is { } spell)
        {
            report(new TravelEvent("speeding", spell.Start)
            {
                Zone = spell.Zone,
                Seconds = (spell.EndMs - spell.Start.UnixMs) / 1000.0,
                MostMetresPerSecond = spell.MostMetresPerSecond,
                LimitMetresPerSecond = spell.LimitMetresPerSecond,
            });
        }

        Open = null;
        gainedMetres = 0;
        best = default;
    }

    private static bool IsOverByNoiseAlone(SpeedingSpell spell) =>
        spell.MostMetresPerSecond - spell.LimitMetresPerSecond < NoiseMetresPerSecond;

    // Across a gap the places refute it only on a straight road, since a line falls short of a winding one.
    private void CheckByPlaces(TravelFix fix, long stepMs)
    {
        if (Open?.LimitMetresPerSecond is not { } limit)
        {
            return;
        }

        double gainMetres = last.MetresTo(fix) - ((1 - ShareLostInBends) * limit * stepMs / 1000);
        if (Math.Abs(stepMs) > (gainMetres > 0 ? LongestConfirmedMs : GapMs))
        {
            End();
        }
        else if (gainMetres > 0 || stepMs <= LongestStepMs || RunsStraightTo(fix))
        {
            Gain(gainMetres);
        }
    }

    private void Gain(double metres)
    {
        gainedMetres += metres;
        if (gainedMetres > best.GainedMetres)
        {
            best = (Open, gainedMetres);
        }
        else if (gainedMetres < best.GainedMetres - StuckMetres)
        {
            // A gain that noise could have made bears nothing out.
            Open = best.GainedMetres > 2 * NoiseMetres ? best.Spell : null;
            gainedMetres = best.GainedMetres;
            End();
        }
    }

    private bool RunsStraightTo(TravelFix fix)
    {
        Vector3d step = last.StepTo(fix);
        return step.Dot(lastStep) >= StraightCosine * step.Length * lastStep.Length;
    }

    private bool IsClearlyUnder(SpeedingSpell spell, TravelFix fix) =>
        !IsReportable || lostMetres >= ClearlyUnderMetres || fix.UnixMs - spell.EndMs >= LongestUnderMs;
}
