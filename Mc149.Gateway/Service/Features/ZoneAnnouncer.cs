using System.Security.Cryptography;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.Features;

/// <summary>
/// Keeps the outlines of the zones in force on config/zones, for the dashboard to draw. A metered link sends them
/// only when they have changed, also over a restart.
/// </summary>
internal sealed class ZoneAnnouncer(FeatureContext context, ZoneSource zones, Uplink uplink, string topic) : Feature
{
    private const long MostBytes = 60_000;
    private const int OverheadBytes = 300;

    private readonly StateFile file = context.FileOf("zones-sent.json")!;
    private ZoneMap? announced;

    public override void Tick(long nowMs)
    {
        ZoneMap map = zones.InForce(context.Settings);
        if (!uplink.IsOnline)
        {
            announced = null;
        }
        else if (map != announced)
        {
            announced = map;
            Announce(map);
        }
    }

    public override void Finish() => file.Finish();

    private void Announce(ZoneMap map)
    {
        string? sent = file.Load(saved => (string?)saved["digest"]);
        if (map.Parts.Length == 0 && sent == null)
        {
            return;
        }

        byte[] outlines = map.Outlines(Math.Min(MostBytes, uplink.MaxPacketBytes - OverheadBytes));
        string digest = Convert.ToHexString(SHA256.HashData(outlines));
        if (digest != sent || !uplink.IsMetered)
        {
            uplink.Outbox.SendState(topic, outlines);
        }

        if (digest != sent)
        {
            file.Save(new JsonObject { ["digest"] = digest });
        }
    }
}
