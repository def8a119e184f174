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

    private int readers;

    public HttpAnswer Sketch(HttpRequest request) => Read(reader =>
    {
        long? gateway = Find(reader, request.GatewayId());
        Period? extent = gateway == null ? null : reader.Extent(gateway.Value, request.Range() ?? Period.All);
        IEnumerable<PositionReport> positions = extent == null ? [] : reader.Positions(gateway!.Value, extent.Value);
        CancellationToken gone = request.HttpContext.RequestAborted;
        IEnumerable<PositionReport> untilGone = positions.TakeWhile(_ => !gone.IsCancellationRequested);
        return HttpAnswer.Json(json => TrackOverview.Write(json, untilGone, extent ?? default));
    });

    public HttpAnswer Timeline(HttpRequest request) => Read(reader =>
    {
        long? gateway = request.Value("id") is { } id ? Find(reader, id) ?? 0 : null;
        List<EventEntry> events = reader.Events(gateway, request.Range() ?? Period.All, TimelineView.MostEvents + 1);
        return HttpAnswer.Json(json => TimelineView.Write(json, events));
    });

    /// <summary>They are read as they are asked for, but a gateway that is unknown is refused at once.</summary>
    public IEnumerable<PositionReport> Positions(string id, Period period) =>
        Read(reader => Find(reader, id)) is { } gateway ? Stream(gateway, period) : [];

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
