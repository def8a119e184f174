using System.Text.Json.Serialization;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Service.Travel;

/// <summary>A believed fix, with what travel needs of it.</summary>
[method: JsonConstructor]
internal readonly record struct TravelFix(long UnixMs, double Latitude, double Longitude, double MetresPerSecond)
{
    public const double MetresPerDegree = 111_195;

    [JsonIgnore]
    public Vector3d Ground { get; } = new LocalFrame(Latitude, Longitude, 0).Origin;

    public double MetresTo(TravelFix other) => (Ground - other.Ground).Length;

    public TravelFix Moved(double eastMetres, double northMetres) => new(
        UnixMs,
        Latitude + (northMetres / MetresPerDegree),
        Longitude + (eastMetres / MetresPerDegree / Math.Max(1e-6, Math.Cos(double.DegreesToRadians(Latitude)))),
        MetresPerSecond);
}

/// <summary>One payload for event/travel.</summary>
internal sealed record TravelEvent(string Name, TravelFix At)
{
    public string? Zone { get; init; }

    public double? Metres { get; init; }

    public double? Seconds { get; init; }

    public double? MostMetresPerSecond { get; init; }

    public JsonObject ToJson()
    {
        var json = new JsonObject { ["time"] = Dates.StampOf(At.UnixMs), ["event"] = Name };
        json.AddKnown("lat", At.Latitude, decimals: 7);
        json.AddKnown("lon", At.Longitude, decimals: 7);
        if (Zone != null)
        {
            json["zone"] = Zone;
        }

        json.AddKnown("distance", Metres);
        json.AddKnown("seconds", Seconds, decimals: 1);
        json.AddKnown("maxSpeed", MostMetresPerSecond, decimals: 2);
        return json;
    }
}
