using Mc149.Gateway.Receiver;
using Mc149.Gnss.Survey;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Holds the height in site to the fixes, since each rover takes on a base's error.</summary>
internal sealed class SiteHeightWatch(ObserverContext context) : GatewayObserver
{
    private HeightCheck? check;
    private object? site;
    private bool isRaised;

    /// <summary>Null unless the alarm is up.</summary>
    public string? Fault => isRaised ? FaultOf(check!.MeanErrorMetres) : null;

    /// <summary>Null unless site has a height.</summary>
    public string? Difference => check == null ? null : DifferenceOf(check.MeanErrorMetres);

    public static string DifferenceOf(double errorMetres) =>
        $"the fixes lie {Math.Abs(errorMetres):0} m {(errorMetres > 0 ? "above" : "below")} the height in site";

    public static string FaultOf(double errorMetres) => $"{DifferenceOf(errorMetres)}. {Alarm.SiteHeight.Remedy}";

    public override void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        if (context.Settings.Get(CoreSettings.Site) is var wanted && wanted != site)
        {
            site = wanted;
            check = site is Coordinates { HeightMm: not Scaled.Unknown } place ? new(place.HeightMm / 1e3) : null;
        }

        check?.Add(epoch);
        if (isRaised != (check?.IsWrong ?? false))
        {
            isRaised = !isRaised;
            context.SetAlarm(Alarm.SiteHeight, isRaised);
        }
    }
}
