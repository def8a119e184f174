using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>A stream's usual step of time: the shorter of its last two, so that one gap does not set it.</summary>
internal sealed class UsualStep
{
    private long lastStepMs;

    public long Ms { get; private set; }

    /// <summary>A step that is unknown, or runs backwards, counts as none.</summary>
    public void Add(long stepMs)
    {
        Ms = Scaled.Larger(0, stepMs < lastStepMs ? stepMs : lastStepMs);
        lastStepMs = stepMs;
    }
}
