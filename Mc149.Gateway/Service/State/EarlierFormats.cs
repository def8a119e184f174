using Mc149.Gateway.Service.Travel;
using Mc149.Gnss.Antenna;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Survey;

namespace Mc149.Gateway.Service.State;

/// <summary>
/// Parses the state files of 0.2.0 and 0.3.0. They have no checksum, so each number is checked for its range.
/// Damage throws an InvalidDataException, or what <see cref="JsonText.IsMalformed"/> accepts.
/// </summary>
internal static class EarlierFormats
{
    private const double LatestUnixMs = 1e13;

    // Ten million kilometres.
    private const double MostMetres = 1e10;
    private const double MostErrorMetres = 1e4;

    public static JsonObject Parse(byte[] bytes)
    {
        JsonObject json = JsonNode.Parse(bytes)?.AsObject() ?? [];
        Require((int?)json["version"] == 1, "its version is not 1");
        Require(!HasBareExponent(bytes), "a number in it is garbled");
        return json;
    }

    public static string[] AlarmsIn(JsonObject json) =>
        [.. Key(json, "alarms").AsArray().Select(name => (string?)name).OfType<string>()];

    public static TravelState TravelIn(JsonObject json)
    {
        double odometerMetres = Within((double)Key(json, "odometer"), 0, MostMetres);
        Require(json.ContainsKey("trip"), "it lacks trip");
        OpenTrip? trip = null;
        if (json["trip"] != null)
        {
            double[] numbers = NumbersOf(json, "trip", 6);
            trip = new OpenTrip(
                StartMs: (long)Within(numbers[3], 0, LatestUnixMs),
                Counted: FixIn(numbers),
                Metres: Within(numbers[4], 0, odometerMetres + 1),
                MostMetresPerSecond: Within(numbers[5], 0, 1e5));
        }

        Dictionary<string, long?> enteredMs = Key(json, "zones").AsObject()
            .ToDictionary(zone => zone.Key, zone => (long?)Within((double?)zone.Value, 0, LatestUnixMs));
        return new TravelState(odometerMetres, FixIn(NumbersOf(json, "place", 3)), trip, enteredMs, Spell: null);
    }

    public static SurveyState SurveyIn(JsonObject json)
    {
        const double MostSeconds = 3e6;
        double[] numbers = NumbersOf(json, "means", 7);
        double seconds = Within(numbers[0], 0, MostSeconds);
        var means = new SurveyMeans(
            seconds,
            Place: seconds == 0 ? default : PlaceOnEarth(numbers[1..4]),
            ScatterSquareMetres: Within(numbers[4], 0, MostErrorMetres * MostErrorMetres),
            ErrorMetres: Within(numbers[5], 0, MostErrorMetres),
            HeightErrorMetres: Within(numbers[6], 0, MostErrorMetres));
        long targetSeconds = (long)Within((double)Key(json, "target"), 0, MostSeconds);
        return new SurveyState(targetSeconds, (bool)Key(json, "moved"), means);
    }

    public static AntennaState AntennaIn(JsonObject json)
    {
        const int NumbersInCell = 4;
        const double MostDb = 100;
        double[] cells = NumbersOf(json, "cells", NumbersInCell * SkyBaseline.Sectors * SkyBaseline.Bands);
        return new AntennaState(
            PlaceOnEarth(NumbersOf(json, "place", 3)),
            (bool)Key(json, "degraded"),
            Within((double)Key(json, "change"), -MostDb, MostDb),
            [.. cells.Chunk(NumbersInCell).Select(CellIn)]);

        static SkyCell CellIn(double[] numbers) => new(
            Samples: (int)Within(numbers[0], 0, 1e5),
            UsualDbHz: Within(numbers[1], 0, MostDb),
            Variance: Within(numbers[2], -1, MostDb * MostDb),
            ChangeDb: Within(numbers[3], -MostDb, MostDb));
    }

    public static PlaceState PlaceIn(JsonObject json)
    {
        double latitude = Within((double)Key(json, "lat"), -90, 90);
        double longitude = Within((double)Key(json, "lon"), -180, 180);
        JsonObject? fix = json["position"]?.AsObject();
        bool agrees = fix == null || ((double?)fix["lat"] == latitude && (double?)fix["lon"] == longitude);
        Require(agrees, "it holds two different places");
        return new PlaceState(latitude, longitude, fix?.ToJsonString(), IsLast: (bool?)json["moving"] != true);
    }

    public static string? DigestIn(JsonObject json) => (string?)Key(json, "digest");

    private static TravelFix FixIn(double[] numbers) =>
        new((long)Within(numbers[0], 0, LatestUnixMs), Within(numbers[1], -90, 90), Within(numbers[2], -180, 180), 0);

    private static Vector3d PlaceOnEarth(double[] numbers)
    {
        var place = new Vector3d(numbers[0], numbers[1], numbers[2]);
        Require(place.Length is > 6.3e6 and < 6.5e6, "its place is not on the Earth");
        return place;
    }

    private static JsonNode Key(JsonObject json, string key) =>
        json[key] ?? throw new InvalidDataException($"it lacks {key}");

    private static double[] NumbersOf(JsonObject json, string key, int count)
    {
        double[] numbers = [.. Key(json, key).AsArray().Select(number => (double?)number ?? double.NaN)];
        Require(numbers.Length == count, $"its {key} is not {count} numbers");
        return numbers;
    }

    private static double Within(double? number, double least, double most) => number >= least && number <= most
        ? number.Value
        : throw new InvalidDataException($"it holds {number}, which cannot be");

    // A digit that has become an "e" can leave a likely number. Those releases wrote each exponent with a sign.
    private static bool HasBareExponent(ReadOnlySpan<byte> bytes)
    {
        var reader = new Utf8JsonReader(bytes);
        while (reader.Read())
        {
            int at = reader.TokenType == JsonTokenType.Number ? reader.ValueSpan.IndexOfAny("eE"u8) : -1;
            if (at >= 0 && char.IsAsciiDigit((char)reader.ValueSpan[at + 1]))
            {
                return true;
            }
        }

        return false;
    }

    private static void Require(bool holds, string damage)
    {
        if (!holds)
        {
            throw new InvalidDataException(damage);
        }
    }
}
