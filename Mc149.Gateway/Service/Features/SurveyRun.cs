using Mc149.Gnss.Geometry;
using Mc149.Gnss.Survey;

namespace Mc149.Gateway.Service.Features;

/// <summary>The commands survey and site survey. A survey lasts over a restart.</summary>
internal sealed class SurveyRun : Feature
{
    private const double SaveEverySeconds = 60;

    private readonly FeatureContext context;
    private readonly StateFile? file;
    private SiteSurvey survey = new();
    private long targetSeconds;
    private double savedSeconds;

    public SurveyRun(FeatureContext context, long targetSeconds = 0)
    {
        (this.context, this.targetSeconds, file) = (context, targetSeconds, context.FileOf("survey.json"));
        file?.Load(Restore);
        context.SetAlarm(Alarm.SurveyFailed, survey.HasMoved);
    }

    public bool HasFailed => survey.HasMoved;

    private string State => HasFailed ? "failed" : survey.Means.Seconds < targetSeconds ? "running" : "done";

    /// <summary>Without a fix, or after a move, it has only the seconds.</summary>
    public JsonObject Result()
    {
        var result = new JsonObject();
        if (survey is { Means.Seconds: > 0, HasMoved: false, Place: var place })
        {
            result.AddKnown("lat", place.LatitudeDegrees, decimals: 8);
            result.AddKnown("lon", place.LongitudeDegrees, decimals: 8);
            result.AddKnown("altHAE", place.HeightMetres, decimals: 3);
            result.AddKnown("eph", survey.ErrorMetres.Horizontal, decimals: 1);
            result.AddKnown("epv", survey.ErrorMetres.Vertical, decimals: 1);
        }

        result["seconds"] = (long)(survey.Means.Seconds + 1e-6);
        return result;
    }

    public override void OnEpoch(Epoch epoch)
    {
        if (State != "running")
        {
            return;
        }

        survey.Add(epoch);
        if (State != "running")
        {
            context.NoteChange();
        }

        if (State != "running" || survey.Means.Seconds - savedSeconds >= SaveEverySeconds)
        {
            Save();
        }
    }

    public override string? Prepare(SettingValues wanted)
    {
        if (wanted.Given(CoreSettings.Site) is not PlaceSetting.Surveyed)
        {
            return null;
        }

        if (targetSeconds == 0 || State != "done")
        {
            return targetSeconds == 0 ? "no survey has been made; send survey SECONDS first"
                : HasFailed ? "the survey failed, since the antenna moved"
                : $"the survey is still running: {survey.Means.Seconds:0} of {targetSeconds} s";
        }

        LocalFrame place = survey.Place;
        wanted.Put(CoreSettings.Site,
            CoreSettings.Site.Parse($"{place.LatitudeDegrees:F8},{place.LongitudeDegrees:F8},{place.HeightMetres:F3}"));
        return wanted.Has(CoreSettings.Site) ? null : "the surveyed height is not that of a site on the ground";
    }

    public override void CarryOut(SettingValues applied)
    {
        if (applied.Has(HostSettings.Survey))
        {
            (survey, targetSeconds) = (new SiteSurvey(), applied[HostSettings.Survey]);
            context.NoteChange();
            Save();
        }
    }

    public override void Report(JsonObject health)
    {
        if (targetSeconds > 0)
        {
            JsonObject progress = Result();
            (progress["target"], progress["state"], health["survey"]) = (targetSeconds, State, progress);
        }
    }

    public override void Finish()
    {
        if (State == "running")
        {
            Save();
        }

        file?.Finish();
    }

    private void Save()
    {
        (savedSeconds, Vector3d place, double scatter, double error, double heightError) = survey.Means;
        context.SetAlarm(Alarm.SurveyFailed, HasFailed);
        file?.Save(new JsonObject
        {
            ["target"] = targetSeconds,
            ["moved"] = HasFailed,
            ["means"] = JsonText.Numbers(savedSeconds, place.X, place.Y, place.Z, scatter, error, heightError),
        });
    }

    private bool Restore(JsonNode saved)
    {
        double[] means = saved["means"]!.Numbers();
        survey.Means = new(means[0], new Vector3d(means[1], means[2], means[3]), means[4], means[5], means[6]);
        targetSeconds = (long)saved["target"]!;
        return survey.HasMoved = (bool)saved["moved"]!;
    }
}
