using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>
/// A stored track, thinned for drawing. Time is cut into slices, and of each only the ends and the outermost points
/// are kept, so no excursion is lost and the size has a bound.
/// A point is [time, lat, lon], with a 1 after them where a line begins.
/// </summary>
internal static class TrackOverview
{
    private const int Slices = 3000;

    /// <param name="json">Where to.</param>
    /// <param name="positions">Those of the period, in order.</param>
    /// <param name="extent">From their first to their last.</param>
    /// <param name="holes">Those of the period.</param>
    /// <param name="ends">Where the line enters and leaves the period, if no stored fix shows that.</param>
    public static void Write(
        Utf8JsonWriter json,
        IEnumerable<PositionReport> positions,
        Period extent,
        List<Episode> holes,
        (Place? First, Place? Last) ends)
    {
        long sliceMs = 1 + ((extent.ToMs - extent.FromMs) / Slices);
        var track = new Line(sliceMs, new TrackBreaks(holes));
        var claims = new Line(sliceMs, new TrackBreaks(holes));
        long fixes = 0;
        track.Add(ends.First);
        foreach (PositionReport position in positions)
        {
            fixes += position.Place == null ? 0 : 1;
            track.Add(position.Place);
            claims.Add(position.Claimed);
        }

        track.Add(ends.Last);
        json.WriteStartObject();
        json.WriteNumber("fixes", fixes);
        json.WriteNumber("withheld", claims.Count);
        track.Write(json, "track");
        claims.Write(json, "claims");
        json.WriteEndObject();
    }

    private sealed class Line(long sliceMs, TrackBreaks breaks)
    {
        private readonly List<(Place Place, bool Begins)> kept = [];

        // First, last, north, south, east and west; each with the number of the unbroken stretch that it is in.
        private readonly (Place Place, long Stretch)[] marks = new (Place, long)[6];
        private long stretch;
        private long keptStretch = -1;

        public long Count { get; private set; }

        public void Add(Place? next)
        {
            stretch += breaks.IsBefore(next) ? 1 : 0;
            if (next is not { } place)
            {
                return;
            }

            if (Count++ == 0 || place.UnixMs - marks[0].Place.UnixMs >= sliceMs)
            {
                EndSlice(hasMarks: Count > 1);
                Array.Fill(marks, (place, stretch));
            }

            Mark(1, place, true);
            Mark(2, place, place.LatitudeDegrees > marks[2].Place.LatitudeDegrees);
            Mark(3, place, place.LatitudeDegrees < marks[3].Place.LatitudeDegrees);
            Mark(4, place, place.LongitudeDegrees > marks[4].Place.LongitudeDegrees);
            Mark(5, place, place.LongitudeDegrees < marks[5].Place.LongitudeDegrees);
        }

        public void Write(Utf8JsonWriter json, string key)
        {
            EndSlice(hasMarks: Count > 0);
            json.WriteStartArray(key);
            foreach ((Place place, bool begins) in kept)
            {
                json.WriteStartArray();
                json.WritePoint(place);
                if (begins)
                {
                    json.WriteNumberValue(1);
                }

                json.WriteEndArray();
            }

            json.WriteEndArray();
        }

        private void Mark(int index, Place place, bool isBetter)
        {
            if (isBetter)
            {
                marks[index] = (place, stretch);
            }
        }

        private void EndSlice(bool hasMarks)
        {
            if (!hasMarks)
            {
                return;
            }

            var inOrder = marks.DistinctBy(mark => mark.Place.UnixMs).OrderBy(mark => mark.Place.UnixMs);
            foreach ((Place place, long inStretch) in inOrder)
            {
                kept.Add((place, inStretch != keptStretch));
                keptStretch = inStretch;
            }
        }
    }
}
