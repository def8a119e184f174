using System.Security.Cryptography;
using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Keeps the outlines of the zones in force on config/zones, for the dashboard to draw. A metered link sends them
/// only until the broker has acknowledged them, also over a restart.
/// </summary>
internal sealed class ZoneAnnouncer(ObserverContext context, OwnZones zones, Uplink uplink, string topic)
    : GatewayObserver, IStatePart
{
    private const long MostBytes = 60_000;
    private const int OverheadBytes = 300;

    private volatile string? acknowledgedDigest = context.Remembered.OutlinesDigest;
    private string? savedDigest = context.Remembered.OutlinesDigest;
    private ZoneMap? inForce;
    private ZoneMap? announced;
    private int announcedOnConnection;

    public override void Tick(long nowMs)
    {
        inForce = zones.InForce(context.Settings);
        if (acknowledgedDigest != savedDigest)
        {
            context.RequestSave();
        }
    }

    public override void AfterTurn(long nowMs)
    {
        int connection = uplink.Connections;
        if (inForce != null && uplink.IsOnline && (inForce != announced || connection != announcedOnConnection))
        {
            announced = inForce;
            announcedOnConnection = connection;
            Announce(inForce);
        }
    }

    public GatewayState AddTo(GatewayState state)
    {
        savedDigest = acknowledgedDigest;
        return state with { OutlinesDigest = savedDigest };
    }

    private void Announce(ZoneMap map)
    {
        if (map.Parts.Length == 0 && acknowledgedDigest == null)
        {
            return;
        }

        byte[] outlines = map.Outlines(Math.Min(MostBytes, uplink.MaxPacketBytes - OverheadBytes));
        string digest = Convert.ToHexString(SHA256.HashData(outlines));
        bool isNew = digest != acknowledgedDigest;
        if (isNew)
        {
            // Until the answer comes, the broker may hold the old outlines or the new.
            acknowledgedDigest = "";
        }

        if (isNew || !uplink.IsMetered)
        {
            uplink.Outbox.SendState(topic, outlines, () => acknowledgedDigest = digest);
        }
    }
}
