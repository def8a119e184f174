using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Files.Captures;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>The fixes of a track as GPX, GeoJSON or CSV, a part at a time.</summary>
internal static class TrackExport
{
    private const int PartBytes = 32 * 1024;

    /// <summary>A copy of the track in memory; or without one, the last known place.</summary>
    public static PositionReport[] RecentFixesOf(GatewayRecord gateway)
    {
        Series<Place> points = gateway.Track.Points;
        IEnumerable<Place> track = Enumerable.Range(0, points.Count).Select(at => points[at]);
        IEnumerable<Place> places = points.Count == 0 && gateway.Place is { } last ? [last] : track;
        return [.. places.Select(place => new PositionReport("ok", null, null, null, null, place))];
    }

    /// <summary>Each part is good until the next is asked for.</summary>
    public static IEnumerable<ReadOnlyMemory<byte>> Render(
        string format, string name, IEnumerable<PositionReport> positions, TrackBreaks? breaks)
    {
        var part = new ArrayBufferWriter<byte>();
        var payload = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(payload);
        TrackWriter writer = TrackWriter.For(format, part, name, namesGateway: true)!;
        writer.Start();
        foreach (PositionReport position in positions)
        {
            if (breaks?.IsBefore(position.Place) == true)
            {
                writer.Break();
            }

            if (position.Place is { } place)
            {
                // The writer trusts its input, so each payload is built anew from checked numbers.
                payload.ResetWrittenCount();
                json.Reset();
                WritePayload(json, position, place, namesFix: format == "csv");
                writer.Add(payload.WrittenSpan);
            }

            if (part.WrittenCount >= PartBytes)
            {
                yield return part.WrittenMemory;
                part.ResetWrittenCount();
            }
        }

        writer.Finish();
        yield return part.WrittenMemory;
    }

    private static void WritePayload(Utf8JsonWriter json, PositionReport position, Place place, bool namesFix)
    {
        json.WriteStartObject();
        json.WritePlace(place);
        json.Known("fix", namesFix ? position.Fix : null);
        json.Known("climb", position.ClimbMetresPerSecond);
        json.Known("sats", position.Satellites);
        json.Known("gdop", position.Gdop);
        json.Known("hdop", position.Hdop);
        json.WriteEndObject();
        json.Flush();
    }
}
