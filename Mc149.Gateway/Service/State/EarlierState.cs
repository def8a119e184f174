using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.State;

/// <summary>
/// Merges the files in which 0.2.0 and 0.3.0 kept each part of the state into today's state.
/// A file is taken whole or not at all. <see cref="EarlierFormats"/> parses them.
/// </summary>
internal sealed class EarlierState(string folder, HostAlarms alarms, Log log)
{
    private const int MostBytes = 1 << 20;
    private const double MostMetresPerSecond = 50;

    // The files whose loss would matter.
    private static readonly string[] ImportantFiles = ["travel.json", "survey.json", "antenna.json"];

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
        string[]? raised = Read("alarms.json", EarlierFormats.AlarmsIn);
        SurveyState? survey = Read("survey.json", EarlierFormats.SurveyIn);
        AntennaState? antenna = Read("antenna.json", EarlierFormats.AntennaIn);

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
        TravelState? travel = Read("travel.json", EarlierFormats.TravelIn);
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
            Place = Read("place.json", EarlierFormats.PlaceIn) ?? state.Place,
            OutlinesDigest = Read("zones-sent.json", EarlierFormats.DigestIn) ?? state.OutlinesDigest,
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
        ImportantFiles.Select(name => Path.Combine(folder, name)).Where(Path.Exists);

    // That release began its odometer at zero, unless its backup was put back.
    private GatewayState AfterRollback(GatewayState state, TravelState earlier)
    {
        TravelState own = state.Travel!;
        double startMetres = earlier.OdometerMetres >= state.TakenOverMetres ? state.TakenOverMetres.Value : 0;
        double madeMetres = earlier.OdometerMetres - startMetres;

        // No vehicle drives so far in that time. So the count began at an older backup, and the distance is unknown.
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

            T part = partIn(EarlierFormats.Parse(bytes));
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
