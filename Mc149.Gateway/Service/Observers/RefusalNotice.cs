using Mc149.Gateway.Receiver;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Tells in health which settings the gateway refuses, so that a rehearsal can foresee a rejection.</summary>
internal sealed class RefusalNotice(GatewayOptions options) : GatewayObserver
{
    public override void Report(JsonObject health)
    {
        if (options.RefusesCommands)
        {
            health["refuses"] = "all";
        }
        else if (options.Access == ModuleAccess.Passive)
        {
            health["refuses"] = "module";
        }
    }
}
