namespace Mc149.Gateway.Service.Travel;

/// <summary>One payload for event/travel.</summary>
internal sealed record TravelEvent(string Name, TravelFix At)
{
    public string? Zone { get; init; }

    public double? Metres { get; init; }

    /// <summary>The part of the distance that was bridged, or the way without a fix that a zone was left on.</summary>
    public double? UnseenMetres { get; init; }

    public double? Seconds { get; init; }

    public double? MostMetresPerSecond { get; init; }

    public double? LimitMetresPerSecond { get; init; }

    public JsonObject ToJson()
    {
        var json = new JsonObject { ["time"] = Dates.StampOf(At.UnixMs), ["event"] = Name };
        json.AddKnown("lat", At.Latitude, decimals: 7);
        json.AddKnown("lon", Math.IEEERemainder(At.Longitude, 360), decimals: 7);
        if (Zone != null)
        {
            json["zone"] = Zone;
        }

        json.AddKnown("distance", Metres);
        json.AddKnown("seconds", Seconds, decimals: 1);
        json.AddKnown("maxSpeed", MostMetresPerSecond, decimals: 2);
        json.AddKnown("unseen", UnseenMetres);
        json.AddKnown("limit", LimitMetresPerSecond, decimals: 2);
        return json;
    }
}
