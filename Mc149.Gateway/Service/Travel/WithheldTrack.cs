namespace Mc149.Gateway.Service.Travel;

/// <summary>
/// Keeps the fixes that are withheld for a jump of the place. If their track is believed in the end, they tell what the
/// vehicle did meanwhile. A straight line across that time would have the jump in it.
/// </summary>
internal sealed class WithheldTrack(TravelRules rules)
{
    // One a second, for longer than a jump is doubted.
    private const int MostFixes = 900;

    private readonly Queue<TravelFix> fixes = new();
    private TravelFix last;
    private bool wasUnderWay;

    /// <summary>Takes each epoch that has a time. Gives the fixes that it has made believable, oldest first.</summary>
    public TravelFix[] Take(Epoch epoch)
    {
        if (epoch.Reason == Alarm.PositionJump)
        {
            Add(TravelFix.ClaimedIn(epoch));
            return [];
        }

        if (fixes.Count == 0 || epoch.Fix == Fix.None)
        {
            return [];
        }

        TravelFix[] believed = epoch is { Fix: Fix.Ok, ConfirmsJump: true } && wasUnderWay ? [.. fixes] : [];
        fixes.Clear();
        return believed;
    }

    private void Add(TravelFix fix)
    {
        if (fixes.Count > 0 && fix.UnixMs / 1000 == last.UnixMs / 1000)
        {
            return;
        }

        // A vehicle that stood when its place jumped has no way to make up for.
        if (fixes.Count == 0)
        {
            wasUnderWay = rules.IsUnderWayAt(fix);
        }

        // Only the latest track can come to be believed.
        if (!last.CanReach(fix))
        {
            fixes.Clear();
        }

        last = fix;
        fixes.Enqueue(fix);
        if (fixes.Count > MostFixes)
        {
            fixes.Dequeue();
        }
    }
}
