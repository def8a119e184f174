using Mc149.Gateway.Broker.Mqtt;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Broker.Zones;

/// <summary>Makes the subscriptions that downloads need, and hands them their parts. Any thread may call it.</summary>
internal sealed class SetFetcher
{
    // Hosted brokers allow only so many subscriptions.
    private const int MostAtOnce = 4;

    private readonly Lock gate = new();
    private readonly List<SetDownload> downloads = [];
    private readonly Dictionary<ushort, SetDownload> unanswered = [];
    private readonly HashSet<string> subscribed = [];
    private MqttSession? session;

    /// <summary>With the download, the part's number and its bytes. It is called on the link's thread.</summary>
    public event Action<SetDownload, int, byte[]>? PartCame;

    public void Add(SetDownload download) => With(_ => downloads.Add(download));

    public void Remove(SetDownload download) => With(_ => downloads.Remove(download));

    public void TryAgain(SetDownload download) => With(_ => download.TryAgain());

    public void Connected(MqttSession connected) => With(_ => session = connected);

    /// <summary>Call every second.</summary>
    public void Tick() => With(nowMs => downloads.ForEach(download => download.Tick(hasHeardOther: false, nowMs)));

    /// <summary>Takes every packet that comes. True if it was a part.</summary>
    public bool Take(MqttPacket packet)
    {
        SetDownload? taker = null;
        Action? announce = null;
        With(nowMs =>
        {
            if (packet is MqttSubAckPacket answer && unanswered.Remove(answer.PacketIdentifier, out SetDownload? asker))
            {
                asker.Answered(answer.ReasonCodes.All(code => code <= MqttSubscribeReasonCode.GrantedQoS2), nowMs);
            }
            else if (packet is MqttPublishPacket message && downloads.Count > 0)
            {
                taker = downloads.Find(download => download.Topic == message.Topic);
                announce = taker == null ? null : HandOver(taker, message.Payload.ToArray());
            }

            downloads.ForEach(download => download.Tick(hasHeardOther: taker == null, nowMs));
        });
        announce?.Invoke();
        return taker != null;
    }

    /// <summary>True if the broker may have hung up on a subscription to a part.</summary>
    public bool Disconnected()
    {
        lock (gate)
        {
            bool wasUnanswered = downloads.Exists(download => download.AwaitsAnswer);
            downloads.ForEach(download => download.Disconnected(HostClock.SteadyMs));
            unanswered.Clear();
            subscribed.Clear();
            session = null;
            return wasUnanswered;
        }
    }

    private Action? HandOver(SetDownload download, byte[] part)
    {
        int number = download.Parts;
        return download.Take(part) ? () => PartCame?.Invoke(download, number, part) : null;
    }

    private void With(Action<long> work)
    {
        lock (gate)
        {
            long nowMs = HostClock.SteadyMs;
            work(nowMs);
            if (downloads.Count + subscribed.Count > 0 && session is { HasRoom: true } open)
            {
                Subscribe(open, nowMs);
            }
        }
    }

    private void Subscribe(MqttSession open, long nowMs)
    {
        int room = MostAtOnce - downloads.Count(download => download.IsAsking);
        SetDownload[] due = [.. downloads.Where(download => download.IsDue(nowMs)).Take(room)];
        IEnumerable<SetDownload> asking = downloads.Where(download => download.IsAsking).Concat(due);
        string[] done = [.. subscribed.Except(asking.Select(download => download.Topic!))];
        if (done.Length > 0)
        {
            subscribed.ExceptWith(done);
            open.Unsubscribe(done);
        }

        foreach (SetDownload download in due)
        {
            // At QoS 0 a part costs no answer. If it is lost with the connection, it is asked for again.
            MqttTopicFilter filter = MqttSession.Filter(download.Topic!, MqttQualityOfServiceLevel.AtMostOnce);
            subscribed.Add(filter.Topic);
            unanswered[open.Subscribe([filter])] = download;
            download.Asked(nowMs);
        }

        open.Flush();
    }
}
