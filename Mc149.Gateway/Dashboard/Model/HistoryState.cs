namespace Mc149.Gateway.Dashboard.Model;

/// <summary>How the history fares.</summary>
internal sealed record HistoryState
{
    /// <summary>The cause and the remedy, for the page.</summary>
    public string? Problem { get; init; }

    public bool IsWriting { get; init; }

    public long Bytes { get; init; }

    /// <summary>Positions and events that were given up for want of a disk.</summary>
    public long Lost { get; init; }

    /// <summary>Stored since the start, so that a page knows when to ask for its timeline again.</summary>
    public long Events { get; init; }

    public ForwardingState[] Forwarding { get; init; } = [];
}

/// <summary>How far the handing on to Traccar, or to the webhook, has come.</summary>
/// <param name="Name">Its flag.</param>
/// <param name="Waiting">Messages that the other end has yet to take.</param>
/// <param name="BehindMs">How long the oldest of them has waited.</param>
internal sealed record ForwardingState(string Name, long Waiting, long BehindMs)
{
    public long Sent { get; init; }

    public long Lost { get; init; }

    /// <summary>How many queues fail by each cause.</summary>
    public KeyValuePair<string, int>[] Failures { get; init; } = [];

    /// <summary>The causes and their remedies, for the page and the log.</summary>
    public string? Problem { get; init; }
}
