using System.Buffers;
using System.Text.Json;
using System.Text.Json.Nodes;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Dashboard.Views;
using Mc149.Gateway.Linux;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>Says what each path answers. A gateway is named in the query, since an id such as ".." would not survive in a path.</summary>
internal sealed class Routes(DashboardSettings settings, Fleet fleet, CommandRelay relay)
{
    private readonly AccessRules access = new(settings);
    private readonly PageFiles page = new(settings.Tiles);
    private readonly EventStreams streams = new(fleet);

    public async Task<HttpResponse> AnswerAsync(HttpRequest request, CancellationToken stop)
    {
        access.Check(request);
        return (request.Method, request.Path) switch
        {
            ("POST", "/api/command") => await CommandAsync(request, stop),
            (_, "/api/command") => throw new HttpException(405, "Send a command with POST.", "Allow: POST\r\n"),
            (not ("GET" or "HEAD"), _) => throw new HttpException(405, "Use GET.", "Allow: GET, HEAD\r\n"),
            (_, "/metrics") => new HttpResponse(200, "text/plain; version=0.0.4; charset=utf-8", Metrics.Render(fleet, HostClock.SteadyMs)),
            (_, "/api/setup") => Json(200, json => SetupView.Write(json, settings)),
            (_, "/api/fleet") => Json(200, json => new FleetView(fleet, request.Query("id")).WriteChanges(json, HostClock.SteadyMs)),
            (_, "/api/events") => streams.Open(request.Query("id"), stop),
            (_, "/api/track.gpx") => Download(request, "gpx", "application/gpx+xml"),
            (_, "/api/track.geojson") => Download(request, "geojson", "application/geo+json"),
            _ => page.Find(request.Path) ?? throw new HttpException(404, "There is no such page. The dashboard is at /."),
        };
    }

    private static HttpResponse Json(int status, Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
        {
            write(json);
        }

        return new HttpResponse(status, "application/json", buffer.WrittenMemory);
    }

    private static JsonObject CommandIn(HttpRequest request)
    {
        // No form can send this type, and a script of another site must first ask leave, which is never given.
        if (!"application/json".Equals(request["Content-Type"]?.Split(';')[0].Trim(), StringComparison.OrdinalIgnoreCase))
        {
            throw new HttpException(415, "Send the command as Content-Type: application/json.");
        }

        try
        {
            // Parsing is lazy: counting and writing it out find a repeated key or a broken escape now.
            if (JsonNode.Parse(request.Body) is JsonObject { Count: > 0 } command && command.ToJsonString() != "")
            {
                return command;
            }
        }
        catch (Exception failure) when (Fields.IsMalformed(failure) || failure is ArgumentException)
        {
            // The same advice serves for all.
        }

        throw new HttpException(400, "A command is a JSON object, such as {\"rate\":10}.");
    }

    private GatewayRecord Named(HttpRequest request) =>
        fleet.Find(request.Query("id") ?? throw new HttpException(400, "Name the gateway with ?id=NAME, or with ?id= if it has no id."))
        ?? throw new HttpException(404, "No such gateway has been heard. /api/fleet lists them.");

    private HttpResponse Download(HttpRequest request, string format, string type)
    {
        string name;
        Place[] places;
        lock (fleet.Gate)
        {
            GatewayRecord gateway = Named(request);
            name = gateway.Id == "" ? "mc149" : gateway.Id;
            places = TrackExport.PlacesOf(gateway);
        }

        string fileName = string.Concat(name.Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_'));
        return new HttpResponse(200, type, TrackExport.Render(format, name, places), $"Content-Disposition: attachment; filename=\"{fileName}.{format}\"\r\n");
    }

    private async Task<HttpResponse> CommandAsync(HttpRequest request, CancellationToken stop)
    {
        JsonObject command = settings.IsReadOnly ? throw new HttpException(403, "This dashboard is read-only. Start it without --read-only to send commands.") : CommandIn(request);
        string id;
        lock (fleet.Gate)
        {
            id = Named(request).Id;
            if (id == "" && fleet.Gateways.Count > 1 && request.Query("all") != "true")
            {
                throw new HttpException(409, "This gateway has no id, so every gateway would obey its command. Give it an id, or add &all=true.");
            }
        }

        (int status, ReplyReport reply) = await relay.SendAsync(id, command, stop);
        return Json(status, json => ReplyView.Write(json, reply));
    }
}
