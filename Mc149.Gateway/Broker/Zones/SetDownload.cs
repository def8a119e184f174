using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Broker.Zones;

/// <summary>
/// Gathers the parts of one set. It does no I/O. They are asked for one at a time, so the link is never full of them.
/// </summary>
internal sealed class SetDownload
{
    // A retained message follows the answer to its subscription, though in a cluster perhaps a moment later.
    // So it is missing once other packets have come well after that, or nothing has for longer than a part can take.
    private const long OvertakenMs = 5000;
    private const long MissingMs = 30_000;
    private const long UnansweredMs = 300_000;
    private const long LongestPauseMs = 900_000;
    private const int CutsToReport = 4;

    private readonly ArrayBufferWriter<byte> bytes = new();
    private readonly RetryPause retry = new(freeTries: 1, LongestPauseMs);
    private volatile string? problem;
    private long? askedMs;
    private long? grantedMs;
    private bool isResumed;
    private bool hasEnded;
    private bool wasCut;

    /// <param name="root">That of the document which names it.</param>
    /// <param name="name">The set.</param>
    /// <param name="begun">What an earlier run had of it. That may end in the midst of a part, or be damaged.</param>
    public SetDownload(string root, ZoneSetName name, ReadOnlySpan<byte> begun = default)
    {
        Root = root;
        Name = name;
        Parts = Math.Min(begun.Length / ZoneSetName.PartBytes, name.Parts - 1);
        bytes.Write(begun[..(Parts * ZoneSetName.PartBytes)]);
        isResumed = Parts > 0;
    }

    public string Root { get; }

    public ZoneSetName Name { get; }

    /// <summary>How many it has.</summary>
    public int Parts { get; private set; }

    /// <summary>Of the part that it lacks next; null if it wants none.</summary>
    public string? Topic => hasEnded ? null : Name.TopicOf(Root, Parts);

    /// <summary>Why it does not get on; null while it does.</summary>
    public string? Problem => problem;

    public bool IsAsking => askedMs != null;

    /// <summary>Whether a subscription is unanswered.</summary>
    public bool AwaitsAnswer => IsAsking && grantedMs == null;

    /// <summary>Null until all has come and fits the name.</summary>
    public byte[]? Whole { get; private set; }

    public bool IsDue(long nowMs) => !hasEnded && !IsAsking && retry.IsOver(nowMs);

    public void Asked(long nowMs) => askedMs = nowMs;

    public void Answered(bool isGranted, long nowMs)
    {
        if (isGranted && IsAsking)
        {
            grantedMs = nowMs;
        }
        else if (IsAsking)
        {
            Fail($"the broker refuses a subscription to {Topic}", nowMs);
        }
    }

    /// <param name="hasHeardOther">Whether a packet has just come that is not the part.</param>
    /// <param name="nowMs">The time.</param>
    public void Tick(bool hasHeardOther, long nowMs)
    {
        if (nowMs - grantedMs >= (hasHeardOther ? OvertakenMs : MissingMs) || nowMs - askedMs >= UnansweredMs)
        {
            Fail($"the broker sends nothing on {Topic}", nowMs);
        }
    }

    public void Disconnected(long nowMs)
    {
        if (IsAsking)
        {
            bool isRepeated = retry.Failures + 1 >= CutsToReport;
            Fail(isRepeated ? $"connections keep ending at a subscription to {Topic}" : problem, nowMs);
            wasCut = true;
        }
        else if (!wasCut)
        {
            // The broker may come back with another access list.
            retry.Reset();
        }
    }

    /// <summary>Takes a message on <see cref="Topic"/>. True if it has become the next part.</summary>
    public bool Take(ReadOnlySpan<byte> part)
    {
        if (part.IsEmpty)
        {
            return false;
        }

        StopAsking();
        retry.Reset();
        problem = null;
        bytes.Write(part);
        bool isLast = ++Parts == Name.Parts;
        bool isSound = isLast ? ZoneSetName.Of(bytes.WrittenSpan) == Name : part.Length == ZoneSetName.PartBytes;
        if (!isSound)
        {
            StartOver();
        }
        else if (isLast)
        {
            Whole = bytes.WrittenSpan.ToArray();
            hasEnded = true;
        }

        return isSound;
    }

    /// <summary>Someone may have mended what held it up.</summary>
    public void TryAgain()
    {
        retry.Reset();
        hasEnded = Whole != null;
    }

    // To fetch the same bad parts again and again would use up a data plan.
    private void StartOver()
    {
        hasEnded = !isResumed;
        problem = hasEnded ? "its parts on the broker do not fit its digest" : null;
        isResumed = false;
        bytes.Clear();
        Parts = 0;
    }

    private void Fail(string? cause, long nowMs)
    {
        StopAsking();
        retry.Failed(nowMs);
        problem = cause;
    }

    private void StopAsking()
    {
        askedMs = null;
        grantedMs = null;
        wasCut = false;
    }
}
