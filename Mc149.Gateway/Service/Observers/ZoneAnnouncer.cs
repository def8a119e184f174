using System.Security.Cryptography;
using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Tells the dashboard on config/zones which zones are in force: a set by its name, and others by their outlines.
/// That is sent until the broker has acknowledged it, and then not again, also over a restart.
/// </summary>
internal sealed class ZoneAnnouncer(ObserverContext context, ZoneSources zones, Uplink uplink)
    : GatewayObserver, IStatePart
{
    private const long MostBytes = 60_000;
    private const int OverheadBytes = 300;
    private const long LongestPauseMs = 3_600_000;

    // The broker may hold any message of ours. A null digest means that none was ever sent.
    private const string UnknownDigest = "";

    // Outlines may take longer than a poor link's connections last, and must not fill them all.
    private readonly RetryPause retry = new(freeTries: 1, LongestPauseMs);
    private volatile string? acknowledgedDigest = context.Remembered.OutlinesDigest;
    private string? savedDigest = context.Remembered.OutlinesDigest;
    private ZoneMap? inForce;
    private ZoneSetName? set;
    private ZoneMap? compared;
    private string? sentDigest;
    private int sentOnConnection;
    private int seenWithoutStatus;

    public override void Tick(long nowMs)
    {
        inForce = zones.InForce;
        set = zones.FromBroker?.Set;
        if (acknowledgedDigest != savedDigest)
        {
            context.RequestSave();
        }
    }

    public override void AfterTurn(long nowMs)
    {
        FollowConnection(nowMs);
        if (inForce != null && inForce != compared && uplink.IsOnline && retry.IsOver(nowMs))
        {
            compared = inForce;
            Announce(inForce);
        }
    }

    public GatewayState AddTo(GatewayState state)
    {
        savedDigest = acknowledgedDigest;
        return state with { OutlinesDigest = savedDigest };
    }

    private void FollowConnection(long nowMs)
    {
        int connection = uplink.Connections;
        if (sentDigest != null && sentDigest == acknowledgedDigest)
        {
            sentDigest = null;
            retry.Reset();
        }
        else if (sentDigest != null && connection != sentOnConnection)
        {
            sentDigest = null;
            compared = null;
            retry.Failed(nowMs);
        }

        // A broker that has lost our retained status may have lost this message too. But an access list can hide the
        // status at every connection, so a metered link sends only a set's name again, and no outlines.
        int withoutStatus = uplink.LastConnectionWithoutStatus;
        bool isNewLoss = withoutStatus != seenWithoutStatus && withoutStatus > sentOnConnection;
        bool isLost = isNewLoss && (set != null || !uplink.IsMetered);
        seenWithoutStatus = withoutStatus;
        if (isLost && acknowledgedDigest != null && inForce?.Parts is [_, ..])
        {
            acknowledgedDigest = UnknownDigest;
            compared = null;
        }
    }

    private void Announce(ZoneMap map)
    {
        if (map.Parts.Length == 0 && acknowledgedDigest == null)
        {
            return;
        }

        byte[] payload = set == null
            ? map.Outlines(Math.Min(MostBytes, uplink.MaxPacketBytes - OverheadBytes))
            : new JsonObject { ["zones"] = new JsonArray(), ["set"] = set.ToString() }.Utf8();
        string digest = Convert.ToHexString(SHA256.HashData(payload));
        if (digest != acknowledgedDigest && digest != sentDigest)
        {
            // Until the answer comes, the broker may hold the old or the new.
            acknowledgedDigest = UnknownDigest;
            sentDigest = digest;
            sentOnConnection = uplink.Connections;
            uplink.Outbox.SendState(uplink.Topics.Root + "/config/zones", payload, () => acknowledgedDigest = digest);
        }
    }
}
