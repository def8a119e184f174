using System.Text.Json.Serialization;

namespace Mc149.Gateway.Service.Travel;

/// <summary>A trip that has not ended, up to the last fix that its distance counts.</summary>
internal sealed record OpenTrip(long StartMs, TravelFix Counted, double Metres, double MostMetresPerSecond)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double UnseenMetres { get; init; }
}

/// <summary>Makes trips and the odometer of the moves that were driven.</summary>
internal sealed class TripLog(Action<TravelEvent> report)
{
    /// <summary>Shorter legs would add the fixes' noise to the distance.</summary>
    public const double LeastLegMetres = 10;

    // A trip is dated by its first fix on the move, unless a longer step than this has made way to there.
    private const long FirstStepMs = 2500;

    private double endedMetres;
    private TravelFix reached;

    public OpenTrip? Open { get; private set; }

    public double OdometerMetres
    {
        get => endedMetres + (Open?.Metres ?? 0);
        set => endedMetres = value - (Open?.Metres ?? 0);
    }

    public void Resume(OpenTrip? trip, TravelFix? place, double odometerMetres)
    {
        Open = trip;
        reached = place ?? trip?.Counted ?? default;
        OdometerMetres = odometerMetres;
    }

    public void Drive(Move move)
    {
        (TravelFix from, TravelFix to, MoveKind kind) = move;
        OpenTrip trip = Open ?? Begin(move);
        if (kind != MoveKind.Driven || reached.Ground != from.Ground)
        {
            trip = Counting(trip, reached) with { Counted = from };
        }

        trip = kind switch
        {
            MoveKind.Jumped =>
                trip with { Counted = to, Metres = trip.Metres + (to.MetresPerSecond * from.SecondsTo(to)) },
            MoveKind.Bridged => Counting(trip, to) with { UnseenMetres = trip.UnseenMetres + from.MetresTo(to) },
            _ when trip.Counted.MetresTo(to) >= LeastLegMetres => Counting(trip, to),
            _ => trip,
        };
        Open = trip with { MostMetresPerSecond = Math.Max(trip.MostMetresPerSecond, to.MetresPerSecond) };
        reached = to;
    }

    /// <summary>It ends where and when its last move did.</summary>
    public void End()
    {
        if (Open == null)
        {
            return;
        }

        OpenTrip trip = Counting(Open, reached);
        Open = null;
        endedMetres += trip.Metres;
        double seconds = Math.Round(Math.Max(0, reached.UnixMs - trip.StartMs) / 1000.0, 1);

        // The top speed may have fallen in a gap, but it is at least the mean. Rounding up keeps that so in the JSON.
        double meanSpeed = seconds == 0 ? 0 : Math.Ceiling(100 * Math.Round(trip.Metres) / seconds) / 100;
        report(new TravelEvent("trip-end", reached)
        {
            Metres = trip.Metres,
            UnseenMetres = trip.UnseenMetres,
            Seconds = seconds,
            MostMetresPerSecond = Math.Max(trip.MostMetresPerSecond, meanSpeed),
        });
    }

    private static OpenTrip Counting(OpenTrip trip, TravelFix to) =>
        trip with { Counted = to, Metres = trip.Metres + trip.Counted.MetresTo(to) };

    private OpenTrip Begin(Move first)
    {
        bool hasStood = first.Kind == MoveKind.Bridged && first.From.MetresTo(first.To) < JumpCheck.NoiseMetres;
        bool isLong = first.To.UnixMs - first.From.UnixMs > FirstStepMs;
        long startMs = isLong && !hasStood ? first.From.UnixMs : first.To.UnixMs;
        reached = first.From;
        report(new TravelEvent("trip-start", first.From with { UnixMs = startMs }));
        return new OpenTrip(startMs, first.From, 0, 0);
    }
}
