namespace Mc149.Gateway.Nano.Logic;

/// <summary>Tells when the backlog does not shrink although there is a connection.</summary>
internal sealed class BacklogProgress
{
    private const long PeriodMs = 40_000;

    private long onlineMs;
    private int countBefore;

    public bool IsStuck;

    /// <param name="count">Of the positions that wait.</param>
    /// <param name="stepMs">The time online since the last call.</param>
    public void Note(int count, long stepMs)
    {
        onlineMs += stepMs;
        if (count == 0 || onlineMs >= PeriodMs)
        {
            IsStuck = countBefore > 0 && count >= countBefore;
            countBefore = count;
            onlineMs = 0;
        }
    }
}
