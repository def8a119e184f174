namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// Decides whether a message without a time belongs to the epoch before it or after it. It repeats values of the timed
/// messages: if those keep matching the later epoch, it "leads", and else it "trails".
/// </summary>
internal sealed class OrderVote
{
    // The score is capped, so that chance matches do not flip it but a change of receiver soon does.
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
