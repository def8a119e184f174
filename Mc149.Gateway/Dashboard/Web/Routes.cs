using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Dashboard.Views;
using Microsoft.AspNetCore.Http;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>Says what each path answers.</summary>
internal sealed class Routes(
    DashboardSettings settings, Fleet fleet, CommandRelay relay, HistoryRoutes history, Log log)
{
    private const string MetricsType = "text/plain; version=0.0.4; charset=utf-8";

    private readonly AccessRules access = new(settings, log);
    private readonly PageFiles page = new(settings.Tiles);
    private readonly EventStreams streams = new(fleet);

    public async Task<HttpAnswer> AnswerAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        string path = request.Path.Value ?? "";
        HttpAnswer? file = request.Method is "GET" or "HEAD" && path.StartsWith('/') ? page.Find(path) : null;
        access.Check(context, isPageFile: file != null);
        return file ?? (request.Method, path) switch
        {
            ("POST", "/api/command") => await CommandAsync(request, context.RequestAborted),
            (_, "/api/command") => throw new HttpRefusal(405, "Send a command with POST.", ("Allow", "POST")),
            (not ("GET" or "HEAD"), _) => throw new HttpRefusal(405, "Use GET.", ("Allow", "GET, HEAD")),
            (_, "/metrics") => new HttpAnswer(200, MetricsType, Metrics.Render(fleet, HostClock.SteadyMs)),
            (_, "/api/setup") => HttpAnswer.Json(json => SetupView.Write(json, settings)),
            (_, "/api/fleet") => Snapshot(request),
            (_, "/api/events") => streams.Open(request.Value("id"), context.RequestAborted),
            (_, "/api/history") => history.Sketch(request),
            (_, "/api/moment") => history.Moment(request),
            (_, "/api/timeline") => history.Timeline(request),
            (_, "/api/time") => history.Clock(request),
            (_, "/api/time.csv") => history.ClockRows(request),
            (_, "/api/travel") => history.Travel(request),
            (_, "/api/trips.csv") => history.TripRows(request),
            (_, "/api/zones") => Zones(request),
            (_, "/api/track.gpx") => Download(request, "gpx", "application/gpx+xml"),
            (_, "/api/track.geojson") => Download(request, "geojson", "application/geo+json"),
            (_, "/api/track.csv") => Download(request, "csv", HttpAnswer.CsvType),
            _ => throw new HttpRefusal(404, "There is no such page. The dashboard is at /."),
        };
    }

    private static async Task<JsonObject> CommandInAsync(HttpRequest request, CancellationToken stop)
    {
        // No form can send this type, and a script of another site must first ask leave, which is never given.
        if (!"application/json".Equals(request.ContentType?.Split(';')[0].Trim(), StringComparison.OrdinalIgnoreCase))
        {
            throw new HttpRefusal(415, "Send the command as Content-Type: application/json.");
        }

        try
        {
            // Parsing is lazy: counting and writing it out find a repeated key or a broken escape now.
            JsonNode? body = await JsonNode.ParseAsync(request.Body, cancellationToken: stop);
            if (body is JsonObject { Count: > 0 } command && command.ToJsonString() != "")
            {
                return command;
            }
        }
        catch (BadHttpRequestException failure)
        {
            throw new HttpRefusal(failure.StatusCode, failure.Message);
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            // The same advice serves for all.
        }

        throw new HttpRefusal(400, "A command is a JSON object, such as {\"rate\":10}.");
    }

    private GatewayRecord Named(HttpRequest request) =>
        fleet.Find(request.GatewayId()) ?? throw QueryReader.NoSuchGateway;

    private HttpAnswer Snapshot(HttpRequest request)
    {
        var view = new FleetView(fleet, request.Value("id"));
        return HttpAnswer.Json(json => view.WriteChanges(json, HostClock.SteadyMs));
    }

    private HttpAnswer Zones(HttpRequest request)
    {
        lock (fleet.Gate)
        {
            return HttpAnswer.Json(json => TravelView.WriteZones(json, fleet.Find(request.GatewayId())?.Zones ?? []));
        }
    }

    private HttpAnswer Download(HttpRequest request, string format, string type)
    {
        string name = request.GatewayId() is { Length: > 0 } id ? id : "mc149";
        IEnumerable<ReadOnlyMemory<byte>> document = request.Range() is { } period
            ? TrackExport.Render(
                format,
                name,
                history.Positions(request.GatewayId(), period),
                history.Breaks(request.GatewayId(), period))
            : TrackExport.Render(format, name, RecentFixes(request), breaks: null);
        return HttpAnswer.Download(type, $"{name}-{request.Days()}", format, document);
    }

    private PositionReport[] RecentFixes(HttpRequest request)
    {
        lock (fleet.Gate)
        {
            return TrackExport.RecentFixesOf(Named(request));
        }
    }

    private async Task<HttpAnswer> CommandAsync(HttpRequest request, CancellationToken stop)
    {
        JsonObject command = settings.IsReadOnly
            ? throw new HttpRefusal(403, "This dashboard is read-only. Start it without --read-only to send commands.")
            : await CommandInAsync(request, stop);
        string id;
        lock (fleet.Gate)
        {
            id = Named(request).Id;
            if (id == "" && fleet.Gateways.Count > 1 && request.Value("all") != "true")
            {
                const string Advice = "Give it an id, or add &all=true.";
                throw new HttpRefusal(
                    409, $"This gateway has no id, so every gateway would obey its command. {Advice}");
            }
        }

        (int status, ReplyReport reply) = await relay.SendAsync(id, command, stop);
        return HttpAnswer.Json(json => ReplyView.Write(json, reply), status);
    }
}
