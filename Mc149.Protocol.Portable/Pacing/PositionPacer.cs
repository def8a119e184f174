using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Pacing;

/// <summary>
/// Picks the epochs that are published, by interval or by tolerance. The latest fix that was left out is held,
/// since the next epoch may show that it was needed: as the end of a leg, or as the last before a loss.
/// </summary>
internal sealed class PositionPacer(PacePolicy pace, EpochHandler publish)
{
    // A second short of two and of fifteen minutes, so that an epoch that is late does not overrun them.
    private const long MovingMs = 119_000;
    private const long RestingMs = 899_000;

    // The receiver's clock may miss its beat by a millisecond or so.
    private const long SlackMs = 5;
    private const long LeastLossPeriodMs = 5000;

    // A loss that lasts is published whatever the rate limit: soon if the track would end short without it.
    private const long LastingLossMs = 3000;
    private const long LastingLossAtRestMs = 60_000;
    private const double LeastMoveMetres = 10;

    private readonly Epoch held = new(isNmea: false);
    private readonly EcefPoint publishedPlace = new();
    private readonly ToleranceCorridor corridor = new();
    private readonly RestDetector rest = new();
    private readonly TokenBucket losses = new(burst: 4);
    // A file needs no sign of life, and its losses cost no data.
    private bool isFromFile;
    private bool isHolding;
    private long lastFixMs;
    private long heldElapsedMs;
    private long publishedMs = Scaled.Unknown;
    private Fix publishedFix;
    private bool wasPublishedOnTheMove;
    private bool hasFix;
    private bool isLegDated;
    private bool isFixWanted;
    private int intervalMs;
    private int toleranceMm;

    /// <summary>
    /// Whether a position only continues a drive. A departure does not, nor a halt, after which the power may go.
    /// </summary>
    public bool IsUnderWay => wasPublishedOnTheMove && hasFix && !rest.IsResting && !rest.IsHalted;

    /// <param name="epoch">The latest.</param>
    /// <param name="elapsedMs">The time that has truly passed, by the receiver's clock where that is believed.</param>
    public void Add(Epoch epoch, long elapsedMs)
    {
        isFromFile = !epoch.Arrival.IsKnown;
        hasFix = epoch.Fix == Fix.Ok;
        if (!pace.Thins)
        {
            rest.Forget();
        }
        else if (epoch.Fix == Fix.Ok)
        {
            rest.Add(epoch.Ground, epoch.SpeedMmPerSecond, elapsedMs);
        }

        FollowPace();
        if (epoch.FollowsGap)
        {
            Flush();
        }

        if (epoch.Fix == Fix.Ok)
        {
            lastFixMs = elapsedMs;
        }

        bool startsTrack = publishedMs == Scaled.Unknown || epoch.FollowsGap;
        bool isUnpaced = intervalMs + toleranceMm == 0;
        if (startsTrack || isUnpaced || (epoch.Fix == Fix.Ok && publishedFix != Fix.Ok))
        {
            Publish(epoch, elapsedMs);
        }
        else if (epoch.Fix == Fix.Ok)
        {
            AddFix(epoch, elapsedMs);
        }
        else if (epoch.HasStatus)
        {
            AddLoss(epoch, elapsedMs);
        }
    }

    /// <summary>Epochs have stopped coming.</summary>
    public void NoteSilence()
    {
        hasFix = false;
        if (isHolding && (HasMoved(held) || MayTellOfLoss()))
        {
            Flush();
        }
    }

    /// <summary>Publishes the fix that is held, if there is one.</summary>
    public void Flush()
    {
        if (isHolding)
        {
            Publish(held, heldElapsedMs);
        }
    }

    /// <summary>
    /// Health is about to go out. A parked vehicle publishes its fix now too, so that the two share a write.
    /// </summary>
    public void PublishWithHealth()
    {
        if (toleranceMm > 0 && isHolding && heldElapsedMs - publishedMs > MovingMs)
        {
            Flush();
        }
    }

    /// <summary>Without this, a subscriber that missed the last fix could wait 15 minutes under a tolerance.</summary>
    public void PublishNextFix() => isFixWanted = toleranceMm > 0;

    // The fixes left out so far were judged by the old tolerance, so the leg ends here.
    private void FollowPace()
    {
        int wantedToleranceMm = 0;
        intervalMs = 0;
        if (pace.Thins)
        {
            wantedToleranceMm = rest.IsResting ? pace.ToleranceMmAtRest : pace.ToleranceMm;
            intervalMs = pace.IntervalMs;
        }

        if (wantedToleranceMm != toleranceMm)
        {
            // The next leg begins at the fix that is held, or else at the next epoch.
            bool beginsAtHeld = isHolding && toleranceMm > 0 && wantedToleranceMm > 0;
            toleranceMm = wantedToleranceMm;
            Flush();
            if (!beginsAtHeld)
            {
                publishedMs = Scaled.Unknown;
            }
        }
    }

    private void AddFix(Epoch epoch, long elapsedMs)
    {
        // A track has one place for each moment.
        if (toleranceMm > 0 && isLegDated && epoch.UnixMs != Scaled.Unknown && corridor.Repeats(epoch.UnixMs))
        {
            return;
        }

        if (toleranceMm > 0 && !Extends(epoch, elapsedMs))
        {
            pace.NoteTrackPoint();
            Flush();

            // Time has stepped back, or the fix is too far away for one leg.
            if (!Extends(epoch, elapsedMs))
            {
                Publish(epoch, elapsedMs);
                return;
            }
        }

        if (isFixWanted || IsDue(epoch, elapsedMs))
        {
            Publish(epoch, elapsedMs);
            return;
        }

        held.CopyFrom(epoch);
        heldElapsedMs = elapsedMs;
        isHolding = true;
    }

    // A loss of fix that is not published is only a gap in the track, across which the tolerance still holds.
    private void AddLoss(Epoch epoch, long elapsedMs)
    {
        long lastingMs = isHolding && HasMoved(held) ? LastingLossMs : LastingLossAtRestMs;
        bool isLasting = publishedFix == Fix.Ok && elapsedMs - lastFixMs >= lastingMs;
        if (epoch.Fix != publishedFix && (isLasting || MayTellOfLoss()))
        {
            Flush();
            Publish(epoch, elapsedMs);
        }
        else if (IsDue(isHolding ? held : epoch, elapsedMs))
        {
            Publish(isHolding ? held : epoch, isHolding ? heldElapsedMs : elapsedMs);
            publishedMs = elapsedMs;
        }
    }

    private bool HasMoved(Epoch fix) =>
        !fix.Ground.IsWithin(toleranceMm > 0 ? toleranceMm / 1000.0 : LeastMoveMetres, publishedPlace);

    private bool MayTellOfLoss()
    {
        long periodMs = toleranceMm > 0 ? pace.FlapMs : intervalMs > LeastLossPeriodMs ? intervalMs : LeastLossPeriodMs;
        return isFromFile || losses.TryTake(periodMs, pace.FlapClockMs);
    }

    private bool IsDue(Epoch epoch, long elapsedMs)
    {
        long sinceMs = elapsedMs - publishedMs + SlackMs;
        if (toleranceMm == 0)
        {
            return sinceMs >= intervalMs;
        }

        // Publish a halt at once, even if the track does not need it: the power may be switched off next.
        if (pace.SendsMinimum && epoch.Fix == Fix.Ok && rest.IsHalted && wasPublishedOnTheMove)
        {
            return true;
        }

        return !isFromFile && sinceMs >= (epoch.Fix == Fix.Ok && HasMoved(epoch) ? MovingMs : RestingMs);
    }

    // A subscriber interpolates by the payloads' times, so the corridor uses those too.
    private bool Extends(Epoch epoch, long elapsedMs) =>
        isLegDated == (epoch.UnixMs != Scaled.Unknown)
        && corridor.TryExtend(epoch.Ground, Scaled.Or(epoch.UnixMs, elapsedMs));

    private void Publish(Epoch epoch, long elapsedMs)
    {
        isHolding = false;
        isFixWanted = false;
        publishedMs = elapsedMs;
        publishedFix = epoch.Fix;
        publishedPlace.Set(epoch.Ground);
        if (toleranceMm > 0 && epoch.Fix == Fix.Ok)
        {
            isLegDated = epoch.UnixMs != Scaled.Unknown;
            corridor.Begin(epoch.Ground, Scaled.Or(epoch.UnixMs, elapsedMs), toleranceMm / 1000.0);
        }

        publish(epoch);
        wasPublishedOnTheMove = epoch.Fix == Fix.Ok && !rest.IsResting && !RestDetector.IsHalt(epoch.SpeedMmPerSecond);
    }
}
