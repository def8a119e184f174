namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>When each lane that has failed may be tried again. One lane's failure never pauses another.</summary>
internal sealed class LanePauses
{
    private const long FirstPauseMs = 1000;
    private const long LongestPauseMs = 60_000;
    private const long LongestAskedMs = 600_000;

    private readonly Dictionary<string, Pause> pauses = [];

    public IEnumerable<(string Lane, PostFailure Failure)> Failing =>
        pauses.Select(pause => (pause.Key, pause.Value.Failure));

    /// <summary>In a row, by the same cause.</summary>
    public int FailuresOf(string lane) => pauses.GetValueOrDefault(lane)?.Failures ?? 0;

    public bool IsDue(string lane, long nowMs) => !(pauses.GetValueOrDefault(lane)?.DueMs > nowMs);

    public void NoteFailure(string lane, PostFailure failure, long nowMs)
    {
        Pause? before = pauses.GetValueOrDefault(lane);
        long lengthMs = Math.Min(2 * before?.LengthMs ?? FirstPauseMs, LongestPauseMs);
        long dueMs = nowMs + Math.Max(lengthMs, Math.Min(failure.RetryAfterMs, LongestAskedMs));
        int failures = before?.Failure.Cause == failure.Cause ? before.Failures + 1 : 1;
        pauses[lane] = new Pause(failure, failures, lengthMs, dueMs);
    }

    /// <summary>The other end is back, so those that failed as this one did need wait no longer.</summary>
    public void NoteSuccess(string lane)
    {
        if (!pauses.Remove(lane, out Pause? over))
        {
            return;
        }

        foreach (Pause pause in pauses.Values.Where(pause => pause.Failure == over.Failure))
        {
            pause.DueMs = 0;
        }
    }

    public void Forget(string lane) => pauses.Remove(lane);

    private sealed record Pause(PostFailure Failure, int Failures, long LengthMs, long DueMs)
    {
        public long DueMs { get; set; } = DueMs;
    }
}
