using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Dashboard.Views;
using Microsoft.AspNetCore.Http;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>The routes that read the history.</summary>
/// <param name="fleet">For the history's state, and for gateways that have none yet.</param>
/// <param name="path">The file.</param>
/// <param name="onDamage">Is told if a read finds the file damaged.</param>
internal sealed class HistoryRoutes(Fleet fleet, string path, Action<Exception> onDamage)
{
    private const int MostReaders = 32;
    private const long MarkedWithinMs = 1000;

    private int readers;

    public HttpAnswer Sketch(HttpRequest request) => Read(reader =>
    {
        long gateway = Find(reader, request.GatewayId()) ?? 0;
        Period period = request.Range() ?? Period.All;
        Period? extent = reader.Extent(gateway, period);
        CancellationToken gone = request.HttpContext.RequestAborted;
        IEnumerable<PositionReport> positions = extent == null
            ? []
            : reader.Positions(gateway, extent.Value).TakeWhile(_ => !gone.IsCancellationRequested);
        (Place?, Place?) ends = EndsOf(reader, gateway, period, extent);
        return HttpAnswer.Json(
            json => TrackOverview.Write(json, positions, extent ?? default, reader.Holes(gateway, period), ends));
    });

    public HttpAnswer Moment(HttpRequest request) => Read(reader =>
    {
        long gateway = Find(reader, request.GatewayId()) ?? 0;
        long unixMs = request.Time("at") ?? throw new HttpRefusal(400, "Name the moment with &at=TIME.");
        Surroundings around = reader.Around(gateway, unixMs);
        return HttpAnswer.Json(json => MomentView.Write(json, unixMs, around, IsInHole(reader, gateway, unixMs)));
    });

    public HttpAnswer Timeline(HttpRequest request) => Read(reader =>
    {
        long? gateway = request.Value("id") is { } id ? Find(reader, id) ?? 0 : null;
        (List<Episode> episodes, bool hasMore) = reader.Episodes(gateway, request.Range() ?? Period.All);
        return HttpAnswer.Json(json => TimelineView.Write(json, episodes, hasMore));
    });

    /// <summary>Without an id, the gateways that have a record.</summary>
    public HttpAnswer Clock(HttpRequest request) => Read(reader =>
    {
        if (request.Value("id") is not { } id)
        {
            var names = new JsonArray([.. reader.GatewaysIn("clock").Select(gateway => (JsonNode)gateway.Name)]);
            return HttpAnswer.Json(json => names.WriteTo(json));
        }

        ClockTable table = reader.Clock(Find(reader, id) ?? 0);
        Period asked = request.Range() ?? Period.All;
        long? limitNs = request.Limit() is > 0 and long given ? given : null;
        return HttpAnswer.Json(json => ClockView.Write(json, table, asked, limitNs, HostClock.UnixMs));
    });

    public HttpAnswer ClockRows(HttpRequest request)
    {
        string id = request.GatewayId();
        List<ClockRow> rows = Read(reader => reader.Clock(Find(reader, id) ?? 0).Rows(request.Range() ?? Period.All));
        return HttpAnswer.Csv($"{id}-time-{request.Days()}", ClockView.Lines(rows, request.IsOn("holdover")));
    }

    public HttpAnswer Travel(HttpRequest request) => Read(reader =>
    {
        long gateway = Find(reader, request.GatewayId()) ?? 0;
        Journey[] journeys = Journeys(reader, gateway, request.Range() ?? Period.All, estimates: true);
        return HttpAnswer.Json(json => TravelView.Write(json, journeys));
    });

    public HttpAnswer TripRows(HttpRequest request)
    {
        string? id = request.Value("id");
        Period? range = request.Range();
        bool isFull = request.IsOn("speeding");
        IEnumerable<string> lines = Read(reader => reader.GatewaysIn("travel"))
            .Where(gateway => id == null || gateway.Name == id)
            .SelectMany(gateway => Read(reader => Journeys(reader, gateway.Id, range ?? Period.All, estimates: isFull))
                .Where(journey => isFull || journey.Kind != "speeding")
                .Select(one => TravelView.Line(gateway.Name, one) + (isFull ? TravelView.MoreOfLine(one) : "")));
        string header = TravelView.Header + (isFull ? TravelView.MoreHeader : "");
        return HttpAnswer.Csv($"trips-{(range == null ? "all" : request.Days())}", lines.Prepend(header));
    }

    public TrackBreaks Breaks(string id, Period period) =>
        new(Read(reader => reader.Holes(Find(reader, id) ?? 0, period)));

    /// <summary>They are read as they are asked for, but a gateway that is unknown is refused at once.</summary>
    public IEnumerable<PositionReport> Positions(string id, Period period) =>
        Read(reader => Find(reader, id)) is { } gateway ? Stream(gateway, period) : [];

    private static Journey[] Journeys(HistoryReader reader, long gateway, Period period, bool estimates)
    {
        IEnumerable<Journey> journeys = Journey.Pair(reader.Travel(gateway, period), period);
        return [.. estimates ? journeys.Select(Ended).Where(journey => journey.Overlaps(period)) : journeys];

        Journey Ended(Journey one) => one is { Kind: "trip", Last: null }
            ? TripEstimate.Of(one, reader.Positions(gateway, new(one.StartMs, one.OverByMs - 1 ?? Period.LatestMs)))
            : one;
    }

    private static bool IsInHole(HistoryReader reader, long gateway, long unixMs) =>
        reader.Holes(gateway, new Period(unixMs, unixMs)).Count > 0;

    // A gateway may report less often than a period is long.
    private static (Place?, Place?) EndsOf(HistoryReader reader, long gateway, Period period, Period? extent)
    {
        Surroundings atStart = reader.Around(gateway, period.FromMs);
        if (extent == null && Infer(period.FromMs, atStart) is ("stood", { } place))
        {
            bool isKnown = atStart.After != null || period.FromMs - place.UnixMs < TrackBreaks.RestingGapMs;
            return (isKnown ? place : null, null);
        }

        Surroundings atEnd = reader.Around(gateway, period.ToMs);
        return (OnTheWay(period.FromMs, atStart, extent?.FromMs), OnTheWay(period.ToMs, atEnd, extent?.ToMs));

        (string Kind, Place? Place) Infer(long unixMs, Surroundings around) =>
            MomentView.Infer(unixMs, around, IsInHole(reader, gateway, unixMs));

        Place? OnTheWay(long unixMs, Surroundings around, long? nearestMs)
        {
            bool isMarked = unixMs - nearestMs is >= -MarkedWithinMs and <= MarkedWithinMs;
            return !isMarked && Infer(unixMs, around) is ("between", var between) ? between : null;
        }
    }

    private IEnumerable<PositionReport> Stream(long gateway, Period period)
    {
        using Turn turn = TakeTurn();
        using HistoryReader reader = Guard(() => new HistoryReader(path));
        using IEnumerator<PositionReport> positions = reader.Positions(gateway, period).GetEnumerator();
        Func<bool> next = positions.MoveNext;
        while (Guard(next))
        {
            yield return positions.Current;
        }
    }

    private long? Find(HistoryReader reader, string id)
    {
        long? stored = reader.Find(id);
        lock (fleet.Gate)
        {
            return stored ?? (fleet.Find(id) == null ? throw QueryReader.NoSuchGateway : null);
        }
    }

    private T Read<T>(Func<HistoryReader, T> read)
    {
        using Turn turn = TakeTurn();
        return Guard(() =>
        {
            using var reader = new HistoryReader(path);
            return read(reader);
        });
    }

    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is SqliteException || Sqlite.IsDamage(failure))
        {
            if (Sqlite.IsDamage(failure))
            {
                onDamage(failure);
            }

            throw new HttpRefusal(503, fleet.History.Problem ?? $"The history cannot be read: {failure.Message}");
        }
    }

    private Turn TakeTurn()
    {
        var turn = new Turn(this);
        if (Interlocked.Increment(ref readers) > MostReaders)
        {
            turn.Dispose();
            string message = $"{MostReaders} requests are reading the history already. Try again.";
            throw new HttpRefusal(503, message, ("Retry-After", "1"));
        }

        return turn;
    }

    private sealed class Turn(HistoryRoutes routes) : IDisposable
    {
        public void Dispose() => Interlocked.Decrement(ref routes.readers);
    }
}
