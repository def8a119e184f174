using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// The order in which a receiver sends its sentences, learnt from its epochs.
/// It tells where an epoch ends, and which epoch a sentence without a time belongs to. Those at the start of a burst
/// are taken to lead their epoch, until their values show otherwise.
/// </summary>
internal sealed class SentenceOrder
{
    private readonly OrderVote gsa = new();
    private readonly OrderVote vtg = new();
    private readonly RepeatedValue hdop;
    private readonly RepeatedValue count;
    private readonly RepeatedValue speed;
    private readonly RepeatedValue track;

    private Sentences leading;
    private Sentences opener;
    private Sentences closer;
    private Sentences last;
    private Sentences usualTimed;
    private Sentences expected = Sentences.All;
    private int lastGsaCount;
    private int expectedGsaCount;
    private bool startsBurst = true;

    public SentenceOrder()
    {
        hdop = new RepeatedValue(Sentences.Gsa, gsa);
        count = new RepeatedValue(Sentences.Gsa, gsa);
        speed = new RepeatedValue(Sentences.Vtg, vtg);
        track = new RepeatedValue(Sentences.Vtg, vtg);
    }

    /// <summary>Whether a sentence without a time is the first of the next epoch.</summary>
    public bool BeginsNext(Sentences kind, SentenceLayout open)
    {
        if (open.Timed == Sentences.None)
        {
            // All so far is the tail of an epoch that was missed.
            return !startsBurst && (leading & kind) != 0 && open.After != Sentences.None && (open.After & leading) == 0;
        }

        bool hasUsualTimed = open.Closer == closer || (usualTimed & ~open.Timed) == 0;
        Sentences next = open.Before | (hasUsualTimed ? leading | open.Between : Sentences.None);
        return (next & kind) != 0;
    }

    /// <summary>
    /// Whether what came before an epoch's first timed sentence is its own, and not the tail of one that was missed.
    /// </summary>
    public bool Owns(Sentences before, Sentences firstTimed) =>
        startsBurst || (before & ~leading) == 0 || (firstTimed != opener && opener != Sentences.None);

    /// <summary>
    /// Whether it has what the last two had. GSV adds nothing to a position, so it is not waited for.
    /// </summary>
    public bool IsComplete(SentenceLayout open)
    {
        bool hasGsas = open.GsaCount >= expectedGsaCount || ((open.Before | open.Between) & Sentences.Gsa) != 0;
        return hasGsas && (expected & ~Sentences.Gsv & ~open.Seen) == 0;
    }

    public void Learn(NmeaEpoch epoch)
    {
        SentenceLayout layout = epoch.Layout;
        hdop.Compare(layout, epoch.TimedHdopThousandths, epoch.Satellites.HdopThousandths);
        count.Compare(layout, epoch.TimedSatellites, epoch.Satellites.Used);
        speed.Compare(layout, epoch.RmcSpeedMmPerSecond, epoch.VtgSpeedMmPerSecond);
        track.Compare(layout, epoch.RmcTrackMillidegrees, epoch.VtgTrackMillidegrees);

        // Many receivers send GSV only now and then. If all else leads, it will too.
        bool allLeads = startsBurst && (layout.Before & Sentences.Gsa) != 0 && layout.After == Sentences.None;
        Sentences unseen = allLeads ? Sentences.Gsv & ~layout.Seen : Sentences.None;
        leading = (leading | layout.Before | unseen) & ~layout.Between & ~layout.After;
        ApplyVote(vtg, Sentences.Vtg, layout.AheadOfVtg, layout);
        ApplyVote(gsa, SentenceLayout.Satellites, layout.AheadOfGsa, layout);

        // The first epoch may have been joined midway, so RMC, which the module always sends, stays expected.
        expected = layout.Seen | (last == Sentences.None ? Sentences.Rmc : last);
        usualTimed = layout.Timed & (last == Sentences.None ? SentenceLayout.Positions : last);
        expectedGsaCount = layout.GsaCount > lastGsaCount ? layout.GsaCount : lastGsaCount;
        lastGsaCount = layout.GsaCount;
        last = layout.Seen;
        opener = layout.Opener;
        closer = layout.Closer;
        startsBurst = false;
    }

    /// <summary>These sentences had the last epoch's time, so it was cut in the wrong place.</summary>
    public void LearnRemainder(SentenceLayout rest)
    {
        leading &= ~rest.Before;
        usualTimed |= rest.Timed;
        closer = rest.Closer;
        expected |= rest.Seen;
        last |= rest.Seen;
    }

    /// <summary>
    /// The stream has paused. Untimed sentences just before the pause cannot be the start of an epoch.
    /// </summary>
    public void NotePause(Sentences orphans)
    {
        leading &= ~orphans;
        startsBurst = true;
        ForgetValues();
    }

    /// <summary>
    /// At 10 Hz no pause will show where the module's epochs begin. Without GGA and GLL, its satellites come first.
    /// </summary>
    public void AssumeModule()
    {
        leading = SentenceLayout.Satellites;
        usualTimed |= Sentences.Rmc;
        gsa.Forget();
        vtg.Forget();
    }

    /// <summary>Takes the order that was learnt from a look ahead, so that it holds from the first epoch.</summary>
    public void Adopt(SentenceOrder ahead)
    {
        Forget();
        leading = ahead.leading;
        opener = ahead.opener;
        closer = ahead.closer;
        usualTimed = ahead.usualTimed;
        startsBurst = ahead.opener == Sentences.None;
        gsa.CopyFrom(ahead.gsa);
        vtg.CopyFrom(ahead.vtg);
    }

    public void Forget()
    {
        expected = Sentences.All;
        leading = opener = closer = last = usualTimed = Sentences.None;
        expectedGsaCount = lastGsaCount = 0;
        gsa.Forget();
        vtg.Forget();
    }

    private void ForgetValues()
    {
        hdop.Forget();
        count.Forget();
        speed.Forget();
        track.Forget();
    }

    // If the vote moves a sentence to the other epoch, the burst was joined in mid-epoch, so the sentences beside it
    // move too. GSA and GSV stay if their own vote says so, or if RMC is the only timed sentence, as it is from the
    // module, whose satellites come first.
    private void ApplyVote(OrderVote vote, Sentences kinds, Sentences ahead, SentenceLayout layout)
    {
        Sentences voted = kinds & ~Sentences.Gsv;
        if (vote.SaysTrails && (leading & voted) != 0)
        {
            bool keepsSatellites = gsa.SaysLeads || layout.Timed == Sentences.Rmc;
            leading &= ~(kinds | ahead) & Untimed(satellites: keepsSatellites, velocity: vtg.SaysLeads);
        }
        else if (vote.SaysLeads && (layout.After & voted) != 0)
        {
            Sentences trailing = Untimed(satellites: gsa.SaysTrails, velocity: vtg.SaysTrails);
            leading |= (layout.After | kinds) & ~trailing & ~layout.Between;
        }
    }

    private static Sentences Untimed(bool satellites, bool velocity) =>
        (satellites ? SentenceLayout.Satellites : Sentences.None) | (velocity ? Sentences.Vtg : Sentences.None);
}
