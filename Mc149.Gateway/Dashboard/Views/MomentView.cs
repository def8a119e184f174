using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>Where a gateway was at one moment, from the stored positions on both sides of it.</summary>
internal static class MomentView
{
    // The page asks for whole seconds, and a position need not lie on one.
    private const long NearMs = 1000;

    // Under a tolerance, positions on the move are at most two minutes apart.
    private const long MovingStepMs = 135_000;
    private const double UsualSteps = 1.5;

    // A tolerance at rest allows so much.
    private const double SamePlaceMetres = 50;

    /// <summary>The kind is fix, between (two fixes), stood, seen (last), claimed, withheld or none.</summary>
    public static void Write(Utf8JsonWriter json, long unixMs, Surroundings around, bool isInHole)
    {
        (string kind, Place? place) = Nearest(unixMs, around) ?? Infer(unixMs, around, isInHole);
        json.WriteStartObject();
        json.WriteString("kind", kind);
        if (place is { } known)
        {
            json.WritePlace(known);
        }

        json.WriteEndObject();
    }

    /// <summary>Between two fixes, the place has the moment's time; else it is the last fix, with its own.</summary>
    public static (string Kind, Place? Place) Infer(long unixMs, Surroundings around, bool isInHole)
    {
        if (around.Before is not { } before || isInHole)
        {
            return ("none", null);
        }

        if (before.Place is not { } earlier)
        {
            bool isWithheld = before.Fix == "suspect" && unixMs - before.UnixMs <= TrackBreaks.RestingGapMs;
            return (isWithheld ? "withheld" : "none", null);
        }

        TravelFix from = earlier.ToFix();
        if (around.After?.Place is not { } later)
        {
            return (from.IsDriving ? "seen" : "stood", earlier);
        }

        TravelFix to = later.ToFix();
        if (!from.IsDriving && !to.IsDriving && from.MetresTo(to) <= SamePlaceMetres)
        {
            return ("stood", earlier);
        }

        long stepMs = to.UnixMs - from.UnixMs;
        bool mayHaveRested = !from.IsDriving && TrackBreaks.Rests(earlier, later);
        if (stepMs > Math.Max(mayHaveRested ? TrackBreaks.RestingGapMs : MovingStepMs, UsualSteps * around.UsualStepMs))
        {
            return (mayHaveRested ? "stood" : "seen", earlier);
        }

        TravelFix between = from.Towards(to, (double)(unixMs - from.UnixMs) / stepMs);
        return ("between", earlier with
        {
            UnixMs = unixMs,
            LatitudeDegrees = between.Latitude,
            LongitudeDegrees = Math.IEEERemainder(between.Longitude, 360),
            SpeedMetresPerSecond = (float)between.MetresPerSecond,
        });
    }

    private static (string, Place?)? Nearest(long unixMs, Surroundings around)
    {
        (PositionReport? before, PositionReport? after, _) = around;
        bool isBeforeNearer = after == null || unixMs - before?.UnixMs <= after.Value.UnixMs - unixMs;
        if ((isBeforeNearer ? before : after) is not { } near || Math.Abs(near.UnixMs!.Value - unixMs) >= NearMs)
        {
            return null;
        }

        return near switch
        {
            { Place: not null } => ("fix", near.Place),
            { Claimed: not null } => ("claimed", near.Claimed),
            _ => (near.Fix == "suspect" ? "withheld" : "none", null),
        };
    }
}
