using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.State;

/// <summary>
/// What a run has made of travel without the saved state: it was of an earlier release, or the card was not yet there.
/// </summary>
/// <param name="Travel">Where its events have left off.</param>
/// <param name="MadeMetres">The way that it has driven; null if its odometer has been set, and so stands.</param>
internal sealed record OtherRun(TravelState Travel, double? MadeMetres)
{
    /// <summary>Goes on from this run, with both ways on the odometer. The state's open trip ends.</summary>
    public GatewayState AddTo(GatewayState state)
    {
        if (state.Travel is not { } saved)
        {
            return state with { Travel = Travel };
        }

        if (saved.Place?.UnixMs >= Travel.Place?.UnixMs)
        {
            return state;
        }

        List<StoredEvent> events = [.. state.Events ?? []];
        var trips = new TripLog(end => events.Add(new StoredEvent(StoredStream.Travel.Subtopic, end.ToJson().Text())));
        trips.Resume(saved.Trip, saved.Place, saved.OdometerMetres);
        trips.End();
        double odometerMetres = MadeMetres is { } made ? trips.OdometerMetres + made : Travel.OdometerMetres;
        return state with { Travel = Travel with { OdometerMetres = odometerMetres }, Events = [.. events] };
    }
}
