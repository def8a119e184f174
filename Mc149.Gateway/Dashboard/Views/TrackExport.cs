using System.Buffers;
using System.Text.Json;
using Mc149.Gateway.Captures;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Views;

/// <summary>A track as GPX or GeoJSON.</summary>
internal static class TrackExport
{
    /// <summary>A copy of the track; or without one, the last known place.</summary>
    public static Place[] PlacesOf(GatewayRecord gateway) => gateway.Track.Points.Count == 0 && gateway.Place is { } last
        ? [last]
        : [.. Enumerable.Range(0, gateway.Track.Points.Count).Select(at => gateway.Track.Points[at])];

    public static ReadOnlyMemory<byte> Render(string format, string name, Place[] places)
    {
        var document = new ArrayBufferWriter<byte>();
        var payload = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(payload);
        TrackWriter writer = TrackWriter.For(format, document, name)!;
        writer.Start();
        foreach (Place place in places)
        {
            // The writer trusts its input, so each payload is built anew from checked numbers.
            payload.ResetWrittenCount();
            json.Reset();
            json.WriteStartObject();
            json.WritePlace(place);
            json.WriteEndObject();
            json.Flush();
            writer.Add(payload.WrittenSpan);
        }

        writer.Finish();
        return document.WrittenMemory;
    }
}
