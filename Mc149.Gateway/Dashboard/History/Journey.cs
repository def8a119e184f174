using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>A trip, a visit to a zone, or a spell of speeding. One of its two events may be missing.</summary>
internal sealed record Journey(string Kind, TravelReport? First, TravelReport? Last)
{
    public string Zone => (Last ?? First)!.Zone;

    /// <summary>Speeding is dated by its start, and the others by their end.</summary>
    public long StartMs => First?.UnixMs ?? (Last!.UnixMs - (Kind == "speeding" ? 0 : LengthMs));

    public long? EndMs => Last?.UnixMs + (Kind == "speeding" ? LengthMs : 0);

    private long LengthMs => (long)(1000 * (Last?.Seconds ?? 0));

    /// <summary>Those that overlap a period, in the order of their starts.</summary>
    public static IEnumerable<Journey> Pair(IEnumerable<TravelReport> inOrder, Period period)
    {
        var open = new Dictionary<(string Kind, string Zone), TravelReport>();
        var journeys = new List<Journey>();
        foreach (TravelReport travel in inOrder)
        {
            string kind = travel.Event switch
            {
                "trip-start" or "trip-end" => "trip",
                "enter" or "leave" => "visit",
                _ => travel.Event,
            };
            if (travel.Event is "trip-start" or "enter")
            {
                open[(kind, travel.Zone)] = travel;
            }
            else
            {
                // If an end and the next start were both lost, the start that is held is another's.
                var ended = new Journey(kind, null, travel);
                bool isItsStart = open.Remove((kind, travel.Zone), out TravelReport? first)
                    && Math.Abs(first.UnixMs - ended.StartMs) < 2000;
                journeys.Add(isItsStart ? ended with { First = first } : ended);
            }
        }

        journeys.AddRange(open.Select(one => new Journey(one.Key.Kind, one.Value, null)));
        return journeys.Where(one => one.StartMs <= period.ToMs && !(one.EndMs < period.FromMs))
            .OrderBy(one => one.StartMs);
    }
}
