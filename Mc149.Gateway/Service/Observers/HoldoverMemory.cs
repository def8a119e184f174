using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service.State;
using Mc149.Protocol.Portable.Timing;

namespace Mc149.Gateway.Service.Observers;

/// <summary>
/// Keeps a holdover over a restart. While offsets come, only the fact that they do is saved: saving each would wear
/// the card. So after a crash in that state, as after any reboot, the bound is unknown.
/// </summary>
internal sealed class HoldoverMemory : GatewayObserver, IStatePart
{
    // A pulse that comes and goes must not cost two saves each time.
    private const long LastingMs = 10_000;

    private readonly ObserverContext context;
    private readonly GatewayCore core;
    private readonly string? bootId;
    private HoldoverState? saved;
    private long? holdoverSinceMs;
    private bool isSavedInHoldover;
    private bool isFinished;

    /// <param name="context">What it works with.</param>
    /// <param name="core">Has its unended alarms already.</param>
    /// <param name="bootId">See <see cref="HostClock.ReadBootId"/>.</param>
    public HoldoverMemory(ObserverContext context, GatewayCore core, string? bootId)
    {
        this.context = context;
        this.core = core;
        this.bootId = bootId;
        saved = context.Remembered.Holdover;
        if (saved != null)
        {
            bool isCurrent = bootId != null && saved.BootId == bootId && !context.MayBeOutdated;
            core.ResumeHoldover(isCurrent ? saved.LastOffset?.ToMeasured() : null);
            isSavedInHoldover = true;
        }
    }

    public override void Tick(long nowMs)
    {
        bool isDue = false;
        if (core.Clock == ClockState.Locked)
        {
            holdoverSinceMs = null;
            isDue = saved == null || isSavedInHoldover;
        }
        else if (core.Clock == ClockState.Holdover)
        {
            holdoverSinceMs ??= nowMs;
            isDue = !isSavedInHoldover && nowMs - holdoverSinceMs >= LastingMs;
        }

        if (isDue)
        {
            context.RequestSave();
        }
    }

    public override void Finish() => isFinished = true;

    public GatewayState AddTo(GatewayState state)
    {
        isSavedInHoldover = core.Clock == ClockState.Holdover;
        if (core.Clock != ClockState.None)
        {
            bool isLast = isSavedInHoldover || isFinished;
            saved = new HoldoverState(bootId, isLast ? SavedOffset.Of(core.LastOffset) : null);
        }

        return state with { Holdover = saved };
    }
}
