using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Carries the count of dropped messages into the next run, as far as no broker has heard of it.</summary>
internal sealed class LossMemory(ObserverContext context, Uplink uplink) : GatewayObserver, IStatePart
{
    private long told;

    /// <summary>What earlier runs have dropped, and could not tell.</summary>
    public long Earlier => context.MayBeOutdated ? 0 : context.Remembered.Dropped ?? 0;

    private long Total => Earlier + uplink.Outbox.Dropped;

    public override void Report(JsonObject health)
    {
        if (uplink.IsOnline)
        {
            told = Total;
        }
    }

    public GatewayState AddTo(GatewayState state) => state with { Dropped = Total > told ? Total - told : null };
}
