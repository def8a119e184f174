using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Fetches the set of zones that the settings name, and says if it does not come.</summary>
internal sealed class ZoneSetWatch : GatewayObserver, IStatePart
{
    private const string FleetOrigin = "fleet-desired";

    private readonly ObserverContext context;
    private readonly ZoneSources zones;
    private readonly BrokerZonesStore store;
    private readonly Uplink uplink;
    private readonly HostAlarms alarms;
    private readonly Log log;
    private volatile SetArrival? arrival;
    private SetDownload? download;
    private ZoneText? followed;
    private string? savedMark;

    public ZoneSetWatch(
        ObserverContext context, ZoneSources zones, BrokerZonesStore store, Uplink uplink, HostAlarms alarms, Log log)
    {
        this.context = context;
        this.zones = zones;
        this.store = store;
        this.uplink = uplink;
        this.alarms = alarms;
        this.log = log;
        savedMark = context.Remembered.BrokerZones;
        uplink.Sets.PartCame += OnPart;
    }

    public override void Tick(long nowMs)
    {
        zones.FollowSettings();
        if (arrival?.Zones is { } whole)
        {
            arrival = null;
            zones.Take(whole);
            log.Say($"the set of zones {whole.Set} has come whole");
            context.NoteChange();
        }

        store.Keep(zones.FromBroker);
        store.Whole.Tick(nowMs);
        if (zones.Mark != savedMark)
        {
            context.RequestSave();
        }

        ZoneText? lacking = zones.Lacking;
        if (!ReferenceEquals(lacking, followed))
        {
            followed = lacking;
            Follow(lacking?.Set);
        }

        string? problem = arrival is { } refused && refused.Of == download ? refused.Problem : download?.Problem;
        if (problem == null)
        {
            alarms.Clear(Alarm.ZonesMissing);
        }
        else
        {
            alarms.Raise(Alarm.ZonesMissing, $"the desired zones do not come: {problem}. The earlier ones stay.");
        }
    }

    public override void Report(JsonObject health)
    {
        if (zones.Lacking?.Set is { } name)
        {
            health["zonePartsLeft"] = Math.Max(1, name.Parts - (download?.Name == name ? download.Parts : 0));
        }
    }

    public GatewayState AddTo(GatewayState state)
    {
        savedMark = zones.Mark;
        return state with { BrokerZones = savedMark };
    }

    private void Follow(ZoneSetName? name)
    {
        bool isFleets = context.Settings.OriginOf(HostSettings.Zones) == FleetOrigin;
        string root = isFleets ? uplink.Topics.Fleet : uplink.Topics.Root;
        if (download != null && download.Name == name && download.Root == root)
        {
            uplink.Sets.TryAgain(download);
            return;
        }

        if (download != null)
        {
            uplink.Sets.Remove(download);
            store.DropParts();
        }

        download = name == null ? null : new SetDownload(root, name, store.SavedPartsOf(name));
        if (download != null)
        {
            uplink.Sets.Add(download);
        }
    }

    // On the link's thread, since unpacking takes too long for the core's lock.
    private void OnPart(SetDownload taker, int number, byte[] part)
    {
        if (taker.Whole is not { } packed)
        {
            store.AddPart(taker.Name, number, part);
            return;
        }

        try
        {
            arrival = new SetArrival(taker, ZoneText.OfSet(packed), null);
        }
        catch (FailureException failure)
        {
            arrival = new SetArrival(taker, null, failure.Message.TrimEnd('.'));
        }
    }

    private sealed record SetArrival(SetDownload Of, ZoneText? Zones, string? Problem);
}
