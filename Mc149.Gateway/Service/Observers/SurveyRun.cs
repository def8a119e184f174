using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Survey;

namespace Mc149.Gateway.Service.Observers;

/// <summary>The commands survey and site survey. A survey lasts over a restart.</summary>
internal sealed class SurveyRun : GatewayObserver, IStatePart
{
    private const double SaveEverySeconds = 60;

    private readonly ObserverContext context;
    private SiteSurvey survey = new();
    private long targetSeconds;
    private double savedSeconds;
    private bool hasBegun;

    public SurveyRun(ObserverContext context, long targetSeconds = 0)
    {
        this.context = context;
        this.targetSeconds = targetSeconds;
        if (context.Remembered.Survey is { } saved)
        {
            this.targetSeconds = saved.TargetSeconds;
            survey.Means = saved.Means;
            survey.HasMoved = saved.HasMoved;
        }

        context.SetAlarm(Alarm.SurveyFailed, HasFailed);
    }

    public bool HasFailed => survey.HasMoved;

    /// <summary>Null unless a command has begun it in this run.</summary>
    public SurveyState? Begun => hasBegun ? State : null;

    private SurveyState? State => targetSeconds > 0 ? new(targetSeconds, HasFailed, survey.Means) : null;

    private bool IsRunning => !HasFailed && survey.Means.Seconds < targetSeconds;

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

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        if (!IsRunning)
        {
            return;
        }

        survey.Add(epoch);
        if (!IsRunning)
        {
            NoteStartOrEnd();
        }
        else if (survey.Means.Seconds - savedSeconds >= SaveEverySeconds)
        {
            context.RequestSave();
        }
    }

    public override string? Prepare(SettingValues wanted)
    {
        if (wanted.Given(CoreSettings.Site) is not PlaceSetting.Surveyed)
        {
            return null;
        }

        if (targetSeconds == 0)
        {
            return "no survey has been made; send survey SECONDS first";
        }

        if (HasFailed)
        {
            return "the survey failed, since the antenna moved";
        }

        if (IsRunning)
        {
            return $"the survey is still running: {survey.Means.Seconds:0} of {targetSeconds} s";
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
            hasBegun = true;
            survey = new SiteSurvey();
            targetSeconds = applied[HostSettings.Survey];
            NoteStartOrEnd();
        }
    }

    public override void Report(JsonObject health)
    {
        if (targetSeconds > 0)
        {
            JsonObject progress = Result();
            progress["target"] = targetSeconds;
            progress["state"] = HasFailed ? "failed" : IsRunning ? "running" : "done";
            health["survey"] = progress;
        }
    }

    public GatewayState AddTo(GatewayState state)
    {
        savedSeconds = survey.Means.Seconds;
        return state with { Survey = State, TakenOverSurvey = context.Remembered.TakenOverSurvey };
    }

    private void NoteStartOrEnd()
    {
        context.SetAlarm(Alarm.SurveyFailed, HasFailed);
        context.NoteChange();
        context.RequestSave();
    }
}
