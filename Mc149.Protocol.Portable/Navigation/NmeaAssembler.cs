using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// Joins sentences into epochs. A new time begins one, and so does a sentence that the learnt order puts before it.
/// </summary>
internal sealed class NmeaAssembler(ReceiverClock clock, MessageSource source, EpochHandler onEpoch, SkyHandler onSky)
{
    private const int MostSystems = 5;

    private readonly NmeaEpoch open = new();
    private readonly SentenceOrder order = new();
    private readonly TalkerFilter talkers = new();
    private SentenceTime stamp = SentenceTime.None;
    private SentenceTime lastStamp = SentenceTime.None;
    private SentenceTime zdaStamp = SentenceTime.None;
    private long zdaDay;
    private int openerTalker;
    private Sentences lastTimed;
    private int doubled;
    private bool published;

    public bool WantsSky;

    public bool IsWaiting => open.Layout.Seen != Sentences.None && !published;

    private bool HasTimed => open.Layout.Timed != Sentences.None;

    // If an epoch was closed too early, its remaining sentences must not become a second epoch.
    private bool IsRemainder => stamp.IsKnown && (open.Layout.Timed & lastTimed) == 0 && stamp.IsSame(lastStamp);

    public void Add(NmeaSentence sentence, Sentences kind)
    {
        if ((kind & SentenceLayout.Positions) != 0)
        {
            AddPosition(sentence, kind);
        }
        else if (kind == Sentences.Zda)
        {
            AddDate(sentence);
        }
        else
        {
            AddUntimed(sentence, kind);
        }

        // A file is in no hurry, so its epoch ends only when the next begins.
        if (!published && order.IsComplete(open.Layout) && source.Now.IsKnown)
        {
            Publish();
        }
    }

    /// <summary>The stream paused or ended: the open epoch goes out with what it has.</summary>
    public void EndBurst()
    {
        Sentences orphans = HasTimed ? Sentences.None : open.Layout.After;
        Close();
        order.NotePause(orphans);
    }

    /// <summary>The module has taken a new mask.</summary>
    public void NoteNewMask() => order.AssumeModule();

    /// <summary>The module has left NMEA, and may come back with other sentences.</summary>
    public void Relearn()
    {
        EndBurst();
        order.Forget();
    }

    public void Adopt(NmeaAssembler ahead)
    {
        open.ForgetFlat();
        order.Adopt(ahead.order);
        talkers.Adopt(ahead.talkers);
    }

    private void AddPosition(NmeaSentence sentence, Sentences kind)
    {
        var next = SentenceTime.Of(sentence, kind == Sentences.Gll ? 5 : 1);
        SentenceFix fix = NmeaEpoch.FixOf(sentence, kind);

        // Before NMEA 2.0, GLL had neither time nor status.
        bool saysNothing = kind == Sentences.Gll && !next.IsKnown && stamp.IsKnown;
        if (saysNothing || !talkers.Admit(sentence, kind, next, fix != SentenceFix.None))
        {
            return;
        }

        if (HasTimed && (!next.IsSame(stamp) || IsAnotherRound(sentence, kind, next)))
        {
            Close();
        }

        if (!HasTimed)
        {
            if (!order.Owns(open.Layout.After, kind) && !next.IsSame(lastStamp))
            {
                open.Clear();
            }

            source.Stamp(open.Epoch);
            openerTalker = sentence.Talker;
            bool followsOwnZda = next.IsKnown && next.TimeOfDayMs == zdaStamp.TimeOfDayMs;
            open.NoteDay(followsOwnZda ? clock.Dates.Mend(zdaDay) : Scaled.Unknown);
            zdaStamp = SentenceTime.None;
        }

        if (!HasTimed || (next.ResolutionMs < stamp.ResolutionMs && !published))
        {
            stamp = next;
            open.Epoch.ReceiverMs = next.TimeOfDayMs;
        }

        open.Layout.AddTimed(kind);
        open.AddPosition(sentence, kind, fix, next);
    }

    // Some receivers send a sentence for each system, all with one stamp.
    // Past that, the same time again is a repeated epoch, or one of another day.
    private bool IsAnotherRound(NmeaSentence sentence, Sentences kind, SentenceTime next)
    {
        if ((open.Layout.Timed & kind) == 0)
        {
            return false;
        }

        doubled += kind == open.Layout.Opener ? 1 : 0;
        int mostDoubled = next.IsSame(lastStamp) ? 1 : MostSystems;
        bool isCoarser = next.ResolutionMs != stamp.ResolutionMs;
        bool hasComeRound = kind == open.Layout.Opener && open.Layout.Timed != kind;
        bool isAnotherDay = kind == Sentences.Rmc && new Rmc(sentence).UnixDay != open.UnixDay;
        bool startsAgain = sentence.Talker == openerTalker && (isCoarser || hasComeRound || isAnotherDay);
        return !next.IsKnown || next.TimeOfDayMs != stamp.TimeOfDayMs || startsAgain || doubled >= mostDoubled;
    }

    // Some receivers send ZDA between epochs, with a time of its own, so a ZDA never begins an epoch.
    private void AddDate(NmeaSentence sentence)
    {
        var zda = SentenceTime.Of(sentence, 1);
        if (HasTimed && zda.IsSame(stamp))
        {
            open.Layout.AddTimed(Sentences.Zda);
        }
        else
        {
            open.Layout.AddUntimed(Sentences.Zda);
            open.NoteDay(clock.Dates.CarriedDay(stamp.TimeOfDayMs));
        }

        zdaStamp = zda;
        zdaDay = new Zda(sentence).UnixDay;
        clock.Dates.NoteZda(zdaDay, zda.TimeOfDayMs);
    }

    private void AddUntimed(NmeaSentence sentence, Sentences kind)
    {
        if (order.BeginsNext(kind, open.Layout))
        {
            Close();
        }

        open.Layout.AddUntimed(kind);
        if (kind == Sentences.Gsa)
        {
            open.Satellites.AddGsa(sentence);
        }
        else if (kind == Sentences.Vtg)
        {
            open.AddVtg(new Vtg(sentence));
        }
        else if (WantsSky)
        {
            open.Satellites.AddGsv(sentence, source.SkiesMayWait);
        }
    }

    private void Publish()
    {
        if (published || !HasTimed)
        {
            return;
        }

        published = true;
        open.FinishPosition();

        clock.Dates.NoteFile(open.Epoch.FileNumber);
        clock.StampUtc(open.Epoch, open.UnixDay, open.CarriedDay);
        open.Epoch.Validate();
        if (!IsRemainder)
        {
            onEpoch(open.Epoch);
        }
    }

    private void Close()
    {
        Publish();
        if (!open.Satellites.IsEmpty)
        {
            open.Satellites.Finish();
            onSky(open.Satellites.Sky, open.Epoch);
        }

        if (published && IsRemainder)
        {
            order.LearnRemainder(open.Layout);
            lastTimed |= open.Layout.Timed;
        }
        else if (published)
        {
            order.Learn(open);
            lastTimed = open.Layout.Timed;
            lastStamp = stamp;
        }

        open.Clear();
        stamp = SentenceTime.None;
        doubled = 0;
        published = false;
    }
}
