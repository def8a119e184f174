using System.Runtime.CompilerServices;
using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>
/// Finds the gateways that fall silent or return. Only time in which the broker was there counts as silence,
/// so that its loss is one notice and not one for each gateway.
/// </summary>
internal sealed class SilenceWatch
{
    // A restart of the service, or a new connection, takes less.
    private const long SilenceLastsMs = 10_000;
    private const long OutageLastsMs = 60_000;

    // For a gateway's first wait, the attempt itself, and a lost broker that the dashboard was slow to notice.
    private const long ReconnectMs = 60_000;

    private readonly ConditionalWeakTable<GatewayRecord, Presence> gateways = [];
    private readonly Presence broker = new();

    /// <summary>Call it every second, under the fleet's lock.</summary>
    /// <param name="fleet">As it stands.</param>
    /// <param name="brokerHeardMs">When the last packet came: a link may be dead before that is known.</param>
    /// <param name="nowMs">On the steady clock.</param>
    public List<HistoryEntry> Changes(Fleet fleet, long brokerHeardMs, long nowMs)
    {
        List<HistoryEntry> changes = [];
        if (broker.Take(!fleet.HasBroker, OutageLastsMs, nowMs) is { } isLost)
        {
            changes.Add(new BrokerEntry(isLost));
        }

        foreach (GatewayRecord gateway in fleet.Gateways)
        {
            bool? isMissing = fleet.HasBroker ? IsMissing(gateway, fleet, brokerHeardMs) : null;
            Presence presence = gateways.GetValue(gateway, _ => new Presence());
            if (presence.Take(isMissing, SilenceLastsMs, nowMs) is { } isSilent)
            {
                bool wasHeard = gateway.HeardMs != null || gateway.HasGoneOffline;
                changes.Add(new SilenceEntry(gateway.Id, isSilent, wasHeard));
            }
        }

        return changes;
    }

    // Null if that cannot be told yet, or is no trouble.
    private static bool? IsMissing(GatewayRecord gateway, Fleet fleet, long brokerHeardMs)
    {
        if (gateway.IsLive && (gateway.IsHeard || gateway.HasReturnedUnheard))
        {
            return false;
        }

        long quietMs = brokerHeardMs - Math.Max(gateway.HeardMs ?? fleet.ConnectedMs, fleet.ConnectedMs);
        long? outageMs = fleet.ConnectedMs - gateway.OfflineSinceMs;
        bool hasHadTime = gateway.LeftMs != null || quietMs > ReturnsWithinMs(outageMs);
        bool hasLeft = gateway.State == "offline" && hasHadTime;
        return !gateway.IsParked && (hasLeft || quietMs > gateway.LongestSilenceMs) ? true : null;
    }

    // A will that was not heard live may stem from a restart of the broker, so allow the gateway time to reconnect.
    // A metered gateway's back-off grows with the outage: allow three times its length, up to the longest back-off.
    private static long ReturnsWithinMs(long? outageMs) =>
        ReconnectMs + Math.Min((3 * outageMs) ?? long.MaxValue, ReconnectBackoff.LongestMeteredWaitMs);

    private sealed class Presence
    {
        private bool? told;
        private long? missingSinceMs;

        /// <summary>Gives the verdict when it changes. Missing counts only once it has lasted.</summary>
        public bool? Take(bool? isMissing, long lastsMs, long nowMs)
        {
            missingSinceMs = isMissing == true ? missingSinceMs ?? nowMs : null;
            if (isMissing == null || isMissing == told || nowMs - missingSinceMs < lastsMs)
            {
                return null;
            }

            told = isMissing;
            return told;
        }
    }
}
