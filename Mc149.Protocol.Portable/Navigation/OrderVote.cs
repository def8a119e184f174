namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// Tells whose a message without a time is, when it stands between two epochs. It repeats values that the timed
/// messages have: if it keeps matching the epoch after it and not the one before, it leads.
/// </summary>
internal sealed class OrderVote
{
    // A long habit outweighs a few chance matches, but not a new receiver.
    private const int MostScore = 6;
    private const int SureScore = 2;

    private int score;

    public bool SaysLeads => score >= SureScore;

    public bool SaysTrails => score <= -SureScore;

    public void Count(bool matchesEarlier, bool matchesLater)
    {
        int change = (matchesLater ? 1 : 0) - (matchesEarlier ? 1 : 0);
        score += score + change is >= -MostScore and <= MostScore ? change : 0;
    }

    public void Forget() => score = 0;

    public void CopyFrom(OrderVote other) => score = other.score;
}
