using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gnss.Antenna;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Keeps the antenna's usual sky over restarts, and reports on it.</summary>
internal sealed class AntennaWatch : GatewayObserver, IStatePart
{
    private const long SaveEveryMs = 1_800_000;

    // Longer than any receiver leaves between two skies.
    private const long SkyLastsMs = 35_000;

    private readonly AntennaMonitor monitor = new();
    private readonly ObserverContext context;
    private long savedUnixMs;
    private long nowMs;
    private long skyMs;
    private bool isRaised;

    public AntennaWatch(ObserverContext context)
    {
        this.context = context;
        if (context.Remembered.Antenna is { } saved && saved.Cells.Length == monitor.Baseline.Cells.Length)
        {
            monitor.Place = saved.Place;
            monitor.IsDegraded = saved.IsDegraded;
            monitor.Baseline.ChangeDb = saved.ChangeDb;
            saved.Cells.CopyTo(monitor.Baseline.Cells, 0);
        }

        FollowAlarm();
    }

    public override void OnSky(Sky sky, Epoch epoch)
    {
        skyMs = nowMs;
        monitor.Add(sky, epoch, isFixed: context.Settings.Get(CoreSettings.Site) is Coordinates);

        // A change of the alarm is saved with its event.
        FollowAlarm();
        bool hasBaseline = monitor.Baseline.ChangeDb != null;
        if (hasBaseline && epoch.Fix == Fix.Ok && epoch.UnixMs > savedUnixMs + SaveEveryMs)
        {
            savedUnixMs = epoch.UnixMs;
            context.RequestSave();
        }
    }

    public override void CarryOut(SettingValues applied)
    {
        if (applied.Has(HostSettings.AcceptSky))
        {
            monitor.Accept();
            FollowAlarm();
        }
    }

    public override void Tick(long nowMs) => this.nowMs = nowMs;

    public override void Report(JsonObject health)
    {
        if (nowMs - skyMs <= SkyLastsMs && monitor.LevelDbHz != null)
        {
            health.AddKnown("antennaLevel", monitor.LevelDbHz, decimals: 1);
            health.AddKnown("antennaChange", monitor.Baseline.ChangeDb, decimals: 1);
        }
    }

    public GatewayState AddTo(GatewayState state) => monitor is { Place: { } place, Baseline.ChangeDb: { } changeDb }
        ? state with { Antenna = new AntennaState(place, monitor.IsDegraded, changeDb, [.. monitor.Baseline.Cells]) }
        : state;

    private void FollowAlarm()
    {
        if (isRaised != monitor.IsDegraded)
        {
            isRaised = monitor.IsDegraded;
            context.SetAlarm(Alarm.AntennaDegraded, isRaised);
        }
    }
}
