using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>Where a gateway was at one moment, from the stored positions on both sides of it.</summary>
internal static class MomentView
{
    // The page asks for whole seconds, and a position need not lie on one.
    private const long NearMs = 1000;

    /// <summary>The kind is fix, claimed, between (two fixes), stood, or none.</summary>
    public static void Write(
        Utf8JsonWriter json, long unixMs, PositionReport? before, PositionReport? after, List<Episode> holes)
    {
        (string kind, Place? place) = Find(unixMs, before, after, holes);
        json.WriteStartObject();
        json.WriteString("kind", kind);
        if (place is { } known)
        {
            json.WritePlace(known);
        }

        json.WriteEndObject();
    }

    private static (string, Place?) Find(
        long unixMs, PositionReport? before, PositionReport? after, List<Episode> holes)
    {
        PositionReport? nearest = after == null || unixMs - before?.UnixMs <= after.Value.UnixMs - unixMs
            ? before
            : after;
        if (nearest is { } near && Math.Abs(near.UnixMs!.Value - unixMs) < NearMs)
        {
            return (near.Place != null ? "fix" : near.Claimed != null ? "claimed" : "none", near.Place ?? near.Claimed);
        }

        if (before?.Place is not { } earlier || holes.Count > 0)
        {
            return ("none", null);
        }

        var breaks = new TrackBreaks(holes);
        breaks.IsBefore(earlier);
        if (after?.Place is { } to && !breaks.IsBefore(to) && !TrackBreaks.Rests(earlier, to))
        {
            double share = (double)(unixMs - earlier.UnixMs) / (to.UnixMs - earlier.UnixMs);
            double eastDegrees = Math.IEEERemainder(to.LongitudeDegrees - earlier.LongitudeDegrees, 360);
            return ("between", earlier with
            {
                LatitudeDegrees = earlier.LatitudeDegrees + (share * (to.LatitudeDegrees - earlier.LatitudeDegrees)),
                LongitudeDegrees = Math.IEEERemainder(earlier.LongitudeDegrees + (share * eastDegrees), 360),
            });
        }

        return after?.Place is { } next && !TrackBreaks.Rests(earlier, next) ? ("none", null) : ("stood", earlier);
    }
}
