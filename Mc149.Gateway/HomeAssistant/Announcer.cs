using System.Text;
using System.Text.Json.Nodes;
using Mc149.Gateway.Mqtt;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.HomeAssistant;

/// <summary>Announces the device, and sums the position up every ten seconds: at 20 Hz the position topic would flood Home Assistant's recorder.</summary>
internal sealed class Announcer(Discovery discovery, Outbox outbox)
{
    private const long SummaryMs = 10_000;

    private readonly byte[] announcement = discovery.Payload();
    private volatile bool mustAnnounce;
    private volatile byte[]? position;
    private volatile byte[]? lastPlace;
    private volatile byte[]? time;
    private byte[]? summarised;
    private long summaryDueMs;

    /// <summary>Call at each connection, and when Home Assistant has started.</summary>
    public void Announce() => mustAnnounce = true;

    public void Observe(Topic topic, byte[] payload, bool isPlace)
    {
        position = topic == Topic.Position ? payload : position;
        lastPlace = topic == Topic.Position && isPlace ? payload : lastPlace;
        time = topic == Topic.Time ? payload : time;
    }

    public void Tick(long nowMs)
    {
        if (mustAnnounce)
        {
            mustAnnounce = false;
            (summarised, summaryDueMs) = (null, nowMs);
            outbox.SendState(discovery.ConfigTopic, announcement);
        }

        if (nowMs >= summaryDueMs && position is { } latest && latest != summarised)
        {
            (summarised, summaryDueMs) = (latest, nowMs + SummaryMs);
            JsonNode summary = JsonNode.Parse(latest)!;
            Copy(lastPlace, "lat", summary, "latitude");
            Copy(lastPlace, "lon", summary, "longitude");
            Copy(time, "ppsOffsetNs", summary, "ppsOffsetNs");
            outbox.SendState(discovery.SummaryTopic, Encoding.UTF8.GetBytes(summary.ToJsonString()));
        }
    }

    private static void Copy(byte[]? payload, string key, JsonNode into, string name)
    {
        if (payload != null && JsonNode.Parse(payload)![key] is { } value)
        {
            into[name] = value.DeepClone();
        }
    }
}
