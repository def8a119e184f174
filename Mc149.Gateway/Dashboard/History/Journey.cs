using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>A trip, a visit to a zone, or a spell of speeding. One of its two events may be missing.</summary>
internal sealed record Journey(string Kind, TravelReport? First, TravelReport? Last)
{
    private const long SameStartMs = 2000;

    public string Zone => (Last ?? First)!.Zone;

    /// <summary>Speeding is dated by its start, and the others by their end.</summary>
    public long StartMs => First?.UnixMs ?? (Last!.UnixMs - (Kind == "speeding" ? 0 : LengthMs));

    public long? EndMs => Last?.UnixMs + (Kind == "speeding" ? LengthMs : 0);

    /// <summary>Set if its end never came: the start of the next of its kind.</summary>
    public long? OverByMs { get; init; }

    /// <summary>Whether <see cref="Last"/> is worked out from the stored track.</summary>
    public bool IsEstimated { get; init; }

    private long LengthMs => (long)(1000 * (Last?.Seconds ?? 0));

    /// <summary>Those that overlap a period, in the order of their starts.</summary>
    public static IEnumerable<Journey> Pair(IEnumerable<TravelReport> inOrder, Period period)
    {
        var open = new Dictionary<(string Kind, string Zone), TravelReport>();
        var journeys = new List<Journey>();
        foreach (TravelReport travel in inOrder)
        {
            string kind = KindOf(travel);
            bool isStart = travel.Event is "trip-start" or "enter";
            Journey next = isStart ? new Journey(kind, travel, null) : new Journey(kind, null, travel);

            // If an end and the next start were both lost, the start that is held is another's.
            if (open.Remove((kind, travel.Zone), out TravelReport? first))
            {
                if (!isStart && (travel.Seconds == null || Math.Abs(first.UnixMs - next.StartMs) < SameStartMs))
                {
                    next = next with { First = first };
                }
                else
                {
                    journeys.Add(new Journey(kind, first, null) { OverByMs = Math.Max(first.UnixMs, next.StartMs) });
                }
            }

            if (isStart)
            {
                open[(kind, travel.Zone)] = travel;
            }
            else
            {
                journeys.Add(next);
            }
        }

        journeys.AddRange(open.Select(one => new Journey(one.Key.Kind, one.Value, null)));
        return journeys.Where(one => one.Overlaps(period)).OrderBy(one => one.StartMs);
    }

    public bool Overlaps(Period period) => StartMs <= period.ToMs && !((EndMs ?? OverByMs) < period.FromMs);

    private static string KindOf(TravelReport travel) => travel.Event switch
    {
        "trip-start" or "trip-end" => "trip",
        "enter" or "leave" => "visit",
        _ => travel.Event,
    };
}
