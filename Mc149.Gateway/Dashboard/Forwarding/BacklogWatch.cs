using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>
/// Holds one gateway's live fixes back while its backlog is still coming. Traccar finds no trips or events in a fix
/// that is older than one that it has.
/// </summary>
/// <param name="heldUntilMs">All fixes are held until then, unless a message changes that time.</param>
internal sealed class BacklogWatch(long heldUntilMs)
{
    // For the health that follows a connection, or the next fix of a backlog whose length is not known.
    private const long MomentMs = 3000;

    // A backlog that stands still for so long must not hide where the vehicle is now.
    private const long PatienceMs = 120_000;

    private long heldUntilMs = heldUntilMs;
    private long backlogUnixMs = long.MinValue;
    private long positionsLeft;

    /// <summary>The time of the newest fix that may go.</summary>
    public long ReadyThroughUnixMs(long nowMs) => nowMs < heldUntilMs ? backlogUnixMs : long.MaxValue;

    public void Take(HistoryEntry entry, long nowMs)
    {
        switch (entry)
        {
            case StatusEntry { IsOnline: true, Freshness: not Freshness.Retained }:
                positionsLeft = 0;
                heldUntilMs = nowMs + MomentMs;
                break;

            // A retained one counts too: the gateway may have reached the broker before the dashboard did.
            case HealthEntry { Health.Queued: var queued }:
                TakeLength(queued ?? 0, nowMs);
                break;
            case PositionEntry { IsBacklog: true, Position: var position }:
                positionsLeft = Math.Max(0, positionsLeft - 1);
                heldUntilMs = nowMs + (positionsLeft > 0 ? PatienceMs : MomentMs);
                backlogUnixMs = position.Place?.UnixMs ?? backlogUnixMs;
                break;
        }
    }

    private void TakeLength(long queued, long nowMs)
    {
        if (queued == 0)
        {
            heldUntilMs = Math.Min(heldUntilMs, nowMs + MomentMs);
        }
        else if (positionsLeft == 0)
        {
            heldUntilMs = nowMs + PatienceMs;
        }

        positionsLeft = queued;
    }
}
