using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>The base of tests that play fixes into the rules of travel.</summary>
public abstract class JourneyRig
{
    internal const long StopMs = 180_000;

    internal List<TravelEvent> Found { get; } = [];

    internal ZoneMap Zones { get; set; } = ZoneMap.Empty;

    /// <summary>In metres a second.</summary>
    internal double? Limit { get; set; }

    internal static TravelState ThroughTheCard(TravelState state)
    {
        byte[] line = SealedJson.Write(new GatewayState { Travel = state }, StateJson.Default.GatewayState);
        return SealedJson.Read(line, StateJson.Default.GatewayState).Travel!;
    }

    internal TravelRules Rules() =>
        new(Found.Add) { FindsTrips = true, StopMs = StopMs, LimitMetresPerSecond = Limit, Visits = { Map = Zones } };

    internal TravelRules Play(IEnumerable<TravelFix> fixes)
    {
        Found.Clear();
        TravelRules rules = Rules();
        fixes.ToList().ForEach(rules.Add);
        return rules;
    }
}
