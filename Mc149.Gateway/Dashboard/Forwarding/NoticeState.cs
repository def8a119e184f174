namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>
/// What the webhook was last told of one alarm or silence. A rise is told at once. Once it flaps, a fall is told only
/// when it has lasted, and that time doubles. So a flapping fault reads as one that goes on.
/// </summary>
/// <param name="IsRaised">As last told.</param>
/// <param name="Posts">The recent ones.</param>
/// <param name="ChangedUnixMs">When it last changed, told or not.</param>
/// <param name="Pending">The notice of the change that waits.</param>
/// <param name="DueUnixMs">When that is told, unless it is taken back first.</param>
internal sealed record NoticeState(
    bool IsRaised, long Posts, long ChangedUnixMs, string? Pending = null, long DueUnixMs = 0)
{
    public const long LongestWaitMs = 1_800_000;

    private const int FreePosts = 4;
    private const long FirstWaitMs = 30_000;
    private const int MostDoublings = 6;

    // One post is forgotten for each such time without a change.
    private const long CalmMs = 600_000;

    public bool IsFlapping(long nowUnixMs) => RecentPosts(nowUnixMs) >= FreePosts;

    public NoticeState Take(bool isRaised, string notice, long leastWaitMs, long nowUnixMs)
    {
        if (isRaised == IsRaised)
        {
            return Pending == null ? this : new NoticeState(IsRaised, Posts, nowUnixMs);
        }

        long posts = RecentPosts(nowUnixMs);
        long waitMs = leastWaitMs;
        if (!isRaised && posts >= FreePosts)
        {
            int doublings = (int)Math.Min((posts - FreePosts) / 2, MostDoublings);
            waitMs = Math.Min(FirstWaitMs << doublings, LongestWaitMs);
        }

        return new NoticeState(IsRaised, posts, nowUnixMs, notice, nowUnixMs + waitMs);
    }

    public NoticeState Told() => new(!IsRaised, Math.Min(Posts + 1, FreePosts + (2 * MostDoublings)), ChangedUnixMs);

    private long RecentPosts(long nowUnixMs) => Math.Max(0, Posts - (Math.Abs(nowUnixMs - ChangedUnixMs) / CalmMs));
}
