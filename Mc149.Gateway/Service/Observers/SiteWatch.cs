using Mc149.Gateway.Receiver;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Survey;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Checks a site that has a height against the fixes, since rovers inherit their base's error.</summary>
internal sealed class SiteWatch(ObserverContext context) : GatewayObserver
{
    private object? setting;
    private LocalFrame? site;
    private SiteErrorCheck height = new();
    private SiteErrorCheck place = new();
    private (bool Height, bool Place) raised;

    /// <summary>Only then is the horizontal place checked too. Otherwise site-radius is its only limit.</summary>
    public bool ServesCorrections { get; set; }

    /// <summary>Null unless site-height is up.</summary>
    public string? HeightFault => raised.Height ? FaultOf(height.MeanErrorMetres.Z) : null;

    /// <summary>Null unless site has a height.</summary>
    public string? HeightDifference => site == null ? null : DifferenceOf(height.MeanErrorMetres.Z);

    public static string DifferenceOf(double errorMetres) =>
        $"the fixes lie {Math.Abs(errorMetres):0} m {(errorMetres > 0 ? "above" : "below")} the height in site";

    public static string FaultOf(double errorMetres) => $"{DifferenceOf(errorMetres)}. {Alarm.SiteHeight.Remedy}";

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        FollowSetting();
        if (site is { } given && epoch is { Fix: Fix.Ok, UnixMs: not Scaled.Unknown })
        {
            Add(epoch, given);
        }

        if (raised != (height.IsWrong, place.IsWrong))
        {
            raised = (height.IsWrong, place.IsWrong);
            context.SetAlarm(Alarm.SiteHeight, raised.Height);
            context.SetAlarm(Alarm.SitePlace, raised.Place);
        }
    }

    private void FollowSetting()
    {
        if (context.Settings.Get(CoreSettings.Site) is var wanted && wanted != setting)
        {
            setting = wanted;
            site = wanted is Coordinates { HeightMm: not Scaled.Unknown } at ? LocalFrame.Of(at, at.HeightMm) : null;
            height = new();
            place = new();
        }
    }

    private void Add(Epoch fix, LocalFrame given)
    {
        if (fix.HeightAboveEllipsoidMm != Scaled.Unknown)
        {
            double upMetres = (fix.HeightAboveEllipsoidMm / 1e3) - given.HeightMetres;
            height.Add(fix.UnixMs, new Vector3d(0, 0, upMetres), fix.VerticalErrorMm);
        }

        if (ServesCorrections)
        {
            Vector3d aside = given.ToLocal(LocalFrame.OnGround(fix).Origin - given.Origin) with { Z = 0 };
            place.Add(fix.UnixMs, aside, fix.HorizontalErrorMm);
        }
    }
}
