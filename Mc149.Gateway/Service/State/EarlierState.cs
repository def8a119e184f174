using Mc149.Gateway.Service.Travel;
using Mc149.Gnss.Antenna;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Survey;

namespace Mc149.Gateway.Service.State;

/// <summary>
/// Takes over the files in which 0.2.0 and 0.3.0 kept each part of the state. They have no checksum, so each number is
/// held against what it could be, and a file is taken whole or not at all.
/// </summary>
internal sealed class EarlierState(string folder, HostAlarms alarms, Log log)
{
    private const int MostBytes = 1 << 20;
    private const double LatestUnixMs = 1e13;

    // Ten million kilometres.
    private const double MostMetres = 1e10;
    private const double MostErrorMetres = 1e4;
    private const double MostMetresPerSecond = 50;

    // The files whose loss would matter.
    private static readonly string[] Precious = ["travel.json", "survey.json", "antenna.json"];

    private readonly List<string> takenPaths = [];
    private readonly HashSet<string> seenPaths = [];

    /// <summary>Whether such a file has been read, and not yet replaced by a save.</summary>
    public bool HasTaken => takenPaths.Count > 0;

    /// <summary>Whether such a file is there that this user may not read.</summary>
    public bool IsDenied() => PresentPaths().Any(path => !Writability.CanRead(path));

    /// <summary>Whether such a file has come since the start, as with a card that was mounted late.</summary>
    public bool HasUnread() => PresentPaths().Any(path => !seenPaths.Contains(path));

    /// <summary>
    /// The first save deletes these files. If they stand beside a state, an earlier release has run again and begun
    /// anew, or a backup has been unpacked. So they never replace a sky or lower the odometer, and only a survey
    /// that has been made since replaces the state's.
    /// </summary>
    public GatewayState AddTo(GatewayState state)
    {
        string[]? raised = Read("alarms.json", AlarmsIn);
        SurveyState? survey = Read("survey.json", SurveyIn);
        AntennaState? antenna = Read("antenna.json", AntennaIn);

        bool takesSurvey = survey != null && (state.Survey == null || IsMadeSince(survey, state));
        if (survey != null && state.Survey != null && survey != state.Survey)
        {
            string newer = takesSurvey ? "That one" : "The state's";
            log.Say($"an earlier release has left another survey. {newer} seems the newer, and stands.");
        }

        if (takesSurvey)
        {
            state = state with { Survey = survey, TakenOverSurvey = survey };
        }

        // No holdover was saved then, but this alarm shows that the clock had been measured.
        bool hadOffset = raised?.Contains(Alarm.ClockOff.Name) == true;
        TravelState? travel = Read("travel.json", TravelIn);
        if (travel?.Place?.UnixMs > state.Travel?.Place?.UnixMs)
        {
            state = AfterRollback(state, travel);
        }

        return state with
        {
            Alarms = raised ?? state.Alarms,
            Holdover = hadOffset ? new HoldoverState(null, null) : state.Holdover,
            TakenOverMetres = state.TakenOverMetres ?? (state.Travel == null ? travel?.OdometerMetres : null),
            Travel = WithHigherOdometer(state.Travel, travel),
            Antenna = state.Antenna ?? antenna,
            Place = Read("place.json", PlaceIn) ?? state.Place,
            OutlinesDigest = Read("zones-sent.json", json => (string?)Key(json, "digest")) ?? state.OutlinesDigest,
        };
    }

    /// <summary>Call once what they held has been saved.</summary>
    public void Delete()
    {
        foreach (string path in takenPaths)
        {
            File.Delete(path);
            DurableFile.SyncFolderOf(path);
        }

        takenPaths.Clear();
    }

    private static TravelState? WithHigherOdometer(TravelState? own, TravelState? earlier) =>
        own == null || earlier == null
            ? own ?? earlier
            : own with { OdometerMetres = Math.Max(own.OdometerMetres, earlier.OdometerMetres) };

    private static string[] AlarmsIn(JsonObject json) =>
        [.. Key(json, "alarms").AsArray().Select(name => (string?)name).OfType<string>()];

    private static TravelState TravelIn(JsonObject json)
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

    private static TravelFix FixIn(double[] numbers) =>
        new((long)Within(numbers[0], 0, LatestUnixMs), Within(numbers[1], -90, 90), Within(numbers[2], -180, 180), 0);

    private static SurveyState SurveyIn(JsonObject json)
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

    private static AntennaState AntennaIn(JsonObject json)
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

    private static PlaceState PlaceIn(JsonObject json)
    {
        double latitude = Within((double)Key(json, "lat"), -90, 90);
        double longitude = Within((double)Key(json, "lon"), -180, 180);
        JsonObject? fix = json["position"]?.AsObject();
        bool agrees = fix == null || ((double?)fix["lat"] == latitude && (double?)fix["lon"] == longitude);
        Require(agrees, "it holds two different places");
        return new PlaceState(latitude, longitude, fix?.ToJsonString(), IsLast: (bool?)json["moving"] != true);
    }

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

    // A backup either keeps its files' dates, or holds the survey that was taken over, perhaps at an earlier stage.
    private bool IsMadeSince(SurveyState survey, GatewayState state)
    {
        SurveyState? taken = state.TakenOverSurvey;
        bool isEarlierStage =
            survey.TargetSeconds == taken?.TargetSeconds && survey.Means.Seconds < taken.Means.Seconds;
        return survey != taken && !isEarlierStage && WrittenUtc("survey.json") > WrittenUtc("state.json");
    }

    private DateTime WrittenUtc(string name) => File.GetLastWriteTimeUtc(Path.Combine(folder, name));

    private IEnumerable<string> PresentPaths() =>
        Precious.Select(name => Path.Combine(folder, name)).Where(Path.Exists);

    // That release began its odometer at zero, unless its backup was put back.
    private GatewayState AfterRollback(GatewayState state, TravelState earlier)
    {
        TravelState own = state.Travel!;
        double startMetres = earlier.OdometerMetres >= state.TakenOverMetres ? state.TakenOverMetres.Value : 0;
        double madeMetres = earlier.OdometerMetres - startMetres;

        // No vehicle makes more in the time, so this is an older backup, and its way is not known.
        if (madeMetres > MostMetresPerSecond * own.Place!.Value.SecondsTo(earlier.Place!.Value))
        {
            madeMetres = 0;
        }

        string doubt = startMetres > 0
            ? $" It is taken to have gone on from a backup at {startMetres:0} m. If it began at zero, add those too."
            : "";
        log.Say($"an earlier release has run meanwhile. Its {madeMetres:0} m are added to the odometer.{doubt}");
        return new OtherRun(earlier, madeMetres).AddTo(state);
    }

    private T? Read<T>(string name, Func<JsonObject, T> partIn)
    {
        string path = Path.Combine(folder, name);
        if (Path.Exists(path))
        {
            seenPaths.Add(path);
        }

        string damage;
        try
        {
            if (DurableFile.Read(path, MostBytes) is not { } bytes)
            {
                return default;
            }

            JsonObject json = JsonNode.Parse(bytes)?.AsObject() ?? [];
            Require((int?)json["version"] == 1, "its version is not 1");
            Require(!HasBareExponent(bytes), "a number in it is garbled");
            T part = partIn(json);
            takenPaths.Add(path);
            return part;
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            damage = "it is cut short or garbled";
        }
        catch (Exception failure) when (Failures.IsFileError(failure) || failure is InvalidDataException)
        {
            damage = Failures.Cause(failure);
        }

        string kept = DurableFile.TrySetAside(path);
        alarms.Raise(Alarm.StateCorrupt, $"{path} is damaged: {damage}. Nothing of it is used.{kept}");
        return default;
    }
}
