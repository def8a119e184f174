namespace Mc149.Gateway.Nano.Logic;

/// <summary>
/// Says when to connect without the desired settings. A broker whose policy lacks them may hang up on them, and on a
/// slow link all answers may wait behind a large document. Both look just like a link that breaks.
/// </summary>
internal sealed class DesiredFallback
{
    private const long ShortConnectionMs = 5000;
    private const int MostShortConnections = 3;
    private const long FirstPeriodMs = 60_000;
    private const long LongestPeriodMs = 3_600_000;

    /// <summary>Whether acknowledgements came without the settings, and stopped once those were tried again.</summary>
    public bool BlocksAnswers;

    private int shortConnections;
    private long periodMs = FirstPeriodMs;

    public bool IsOn => shortConnections >= MostShortConnections;

    /// <summary>The broker has been acknowledging messages on this connection for so long.</summary>
    public void NoteAnswered(long forMs)
    {
        if (!IsOn && forMs >= ShortConnectionMs)
        {
            BlocksAnswers = false;
        }
    }

    public void NoteLost(long answeredForMs, bool isUnanswered)
    {
        if (answeredForMs < ShortConnectionMs)
        {
            shortConnections++;
            BlocksAnswers |= isUnanswered && periodMs > FirstPeriodMs;
        }
        else
        {
            shortConnections = 0;
            periodMs = FirstPeriodMs;
        }
    }

    /// <summary>True if it is time to subscribe to the settings again, in a new connection.</summary>
    public bool TakeRetry(long connectedForMs)
    {
        if (!IsOn || connectedForMs < periodMs)
        {
            return false;
        }

        shortConnections = MostShortConnections - 1;
        periodMs = 4 * periodMs < LongestPeriodMs ? 4 * periodMs : LongestPeriodMs;
        return true;
    }
}
