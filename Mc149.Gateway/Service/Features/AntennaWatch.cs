using Mc149.Gnss.Antenna;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Service.Features;

/// <summary>Keeps the antenna's usual sky over restarts, and reports on it.</summary>
internal sealed class AntennaWatch : Feature
{
    private const long SaveEveryMs = 1_800_000;

    private readonly AntennaMonitor monitor = new();
    private readonly FeatureContext context;
    private readonly StateFile? file;
    private long savedUnixMs;
    private bool isRaised;

    public AntennaWatch(FeatureContext context)
    {
        (this.context, file) = (context, context.FileOf("antenna.json"));
        file?.Load(Restore);
        context.SetAlarm(Alarm.AntennaDegraded, isRaised = monitor.IsDegraded);
    }

    public override void OnSky(Sky sky, Epoch epoch)
    {
        monitor.Add(sky, epoch, isFixed: context.Settings.Get(CoreSettings.Site) is Coordinates);
        if (monitor.IsDegraded != isRaised || (epoch.Fix == Fix.Ok && epoch.UnixMs > savedUnixMs + SaveEveryMs))
        {
            savedUnixMs = epoch.UnixMs;
            Save();
        }
    }

    public override void CarryOut(SettingValues applied)
    {
        if (applied.Has(HostSettings.AcceptSky))
        {
            monitor.Accept();
            Save();
        }
    }

    public override void Report(JsonObject health)
    {
        health.AddKnown("antennaLevel", monitor.LevelDbHz, decimals: 1);
        health.AddKnown("antennaChange", monitor.Baseline.ChangeDb, decimals: 1);
    }

    public override void Finish()
    {
        Save();
        file?.Finish();
    }

    private void Save()
    {
        context.SetAlarm(Alarm.AntennaDegraded, isRaised = monitor.IsDegraded);
        if (monitor is { Place: { } place, Baseline.ChangeDb: { } changeDb })
        {
            file?.Save(new JsonObject
            {
                ["place"] = JsonText.Numbers(place.X, place.Y, place.Z),
                ["degraded"] = isRaised,
                ["change"] = changeDb,
                ["cells"] = JsonText.Numbers(monitor.Baseline.Cells.SelectMany(NumbersOf)),
            });
        }
        else
        {
            file?.Delete();
        }

        static double[] NumbersOf(SkyCell cell) => [cell.Samples, cell.UsualDbHz, cell.Variance, cell.ChangeDb];
    }

    private bool Restore(JsonNode saved)
    {
        double[] place = saved["place"]!.Numbers();
        SkyCell[] cells =
            [.. saved["cells"]!.Numbers().Chunk(4).Select(one => new SkyCell((int)one[0], one[1], one[2], one[3]))];
        (monitor.Place, monitor.Baseline.ChangeDb) =
            (new Vector3d(place[0], place[1], place[2]), (double)saved["change"]!);
        cells.CopyTo(monitor.Baseline.Cells, 0);
        return monitor.IsDegraded = (bool)saved["degraded"]!;
    }
}
