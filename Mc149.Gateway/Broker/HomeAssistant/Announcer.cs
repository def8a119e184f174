using Mc149.Gateway.Broker.Mqtt;

namespace Mc149.Gateway.Broker.HomeAssistant;

/// <summary>Sends Home Assistant the device's announcement and its summaries, each when it is due.</summary>
internal sealed class Announcer(Discovery discovery, Outbox outbox, long startMs)
{
    private readonly Lock gate = new();
    private readonly Summary summary = new(startMs);
    private volatile bool mustAnnounce;
    private volatile bool isAcknowledged;
    private ExpiryTimes? announced;
    private ExpiryTimes expiry = ExpiryTimes.Of(new JsonObject());

    /// <summary>Call before the first position.</summary>
    public void RememberPlace(KnownPlace place) => summary.EarlierPlace = place;

    /// <summary>Call when Home Assistant has started.</summary>
    public void Announce() => mustAnnounce = true;

    /// <summary>The announcement is 5 kB, so a metered link does not repeat it in case the broker forgot it.</summary>
    public void Connected(bool isMetered) => mustAnnounce |= !isMetered || !isAcknowledged;

    public void Observe(Topic topic, byte[] payload, bool isPlace)
    {
        lock (gate)
        {
            switch (topic)
            {
                case Topic.Position:
                    summary.NotePosition(payload, isPlace);
                    break;
                case Topic.Time:
                    summary.NoteTime(payload);
                    break;
                case Topic.Health:
                    JsonNode health = JsonNode.Parse(payload)!;
                    summary.NoteHealth(health);

                    // The live command lasts too briefly to be worth two announcements.
                    if (health["live"] == null)
                    {
                        expiry = ExpiryTimes.Of(health);
                    }

                    break;
            }
        }
    }

    public void Tick(long nowMs)
    {
        lock (gate)
        {
            if (mustAnnounce || (announced != null && announced != expiry))
            {
                mustAnnounce = false;
                isAcknowledged = false;
                announced = expiry;
                summary.Repeat();
                outbox.SendState(discovery.ConfigTopic, discovery.Payload(expiry), () => isAcknowledged = true);
            }

            if (summary.Next(nowMs) is { } next)
            {
                outbox.SendStateWithPositions(discovery.SummaryTopic, Encoding.UTF8.GetBytes(next.ToJsonString()));
            }
        }
    }
}
