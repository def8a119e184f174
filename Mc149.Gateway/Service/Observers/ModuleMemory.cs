using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Protocol.Portable.Contact;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Keeps what the core has found of the module, so that it is compared only once, and logs the outcome.
/// </summary>
internal sealed class ModuleMemory : GatewayObserver, IStatePart
{
    private readonly ObserverContext context;
    private readonly GatewayCore core;
    private readonly Log log;
    private string? saved;
    private string? saidMismatch;
    private bool wasAgreed;

    public ModuleMemory(ObserverContext context, GatewayCore core, Log log)
    {
        this.context = context;
        this.core = core;
        this.log = log;
        core.KnownModule = context.Remembered.Module;
        saved = core.KnownModule;
    }

    public override void Tick(long nowMs)
    {
        bool isAgreed = core.Contact == ContactState.Agreed;
        if (core.KnownModule != saved)
        {
            saved = core.KnownModule;
            context.RequestSave();
            if (isAgreed && !wasAgreed)
            {
                log.Say("the module's NVMX agrees with its NMEA.");
            }
        }

        wasAgreed = isAgreed;
        string? mismatch = MismatchWords.Of(core);
        if (mismatch != null && mismatch != saidMismatch)
        {
            log.Say($"protocol-mismatch: {mismatch}.");
        }

        saidMismatch = mismatch;
    }

    public GatewayState AddTo(GatewayState state) => state with { Module = core.KnownModule };
}
