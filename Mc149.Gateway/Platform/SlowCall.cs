namespace Mc149.Gateway.Platform;

/// <summary>Work on a card that may hang, for a caller that must not.</summary>
internal static class SlowCall
{
    /// <summary>Gives the work's result, or the fallback if it takes too long. The work then goes on alone.</summary>
    public static T Within<T>(int timeoutMs, Func<T> work, T fallback)
    {
        T result = fallback;
        Thread worker = Failures.StartThread("card", () => result = work());
        return worker.Join(timeoutMs) ? result : fallback;
    }
}
