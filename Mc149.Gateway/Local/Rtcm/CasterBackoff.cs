namespace Mc149.Gateway.Local.Rtcm;

/// <summary>The pause before a caster is tried again. Public ones ban whoever knocks too often.</summary>
internal sealed class CasterBackoff
{
    private const int LeastMs = 10_000;
    private const int LongestMs = 120_000;

    private int waitMs;

    /// <param name="workedMs">For how long the connection that has ended carried corrections.</param>
    public int NextMs(long workedMs)
    {
        waitMs = workedMs >= LeastMs ? LeastMs : Math.Clamp(waitMs * 3 / 2, LeastMs, LongestMs);

        // So that a fleet does not knock all at once.
        return waitMs + Random.Shared.Next(waitMs / 10);
    }
}
