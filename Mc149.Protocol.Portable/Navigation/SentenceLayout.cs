using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Which sentences one epoch has, and where those without a time stand among those with one.</summary>
internal sealed class SentenceLayout
{
    public const Sentences Positions = Sentences.Gga | Sentences.Gll | Sentences.Rmc | Gns.Kind;
    public const Sentences Satellites = Sentences.Gsa | Sentences.Gsv;
    public const Sentences Untimed = Satellites | Sentences.Vtg;

    public Sentences Seen;

    public Sentences Timed;

    /// <summary>The first of <see cref="Timed"/>.</summary>
    public Sentences Opener;

    /// <summary>The last of <see cref="Timed"/>.</summary>
    public Sentences Closer;

    public Sentences Before;

    public Sentences Between;

    /// <summary>Those since the last timed sentence.</summary>
    public Sentences After;

    /// <summary>Those that came ahead of VTG, with no timed sentence between.</summary>
    public Sentences AheadOfVtg;

    public Sentences AheadOfGsa;

    public int GsaCount;

    public void Clear()
    {
        Seen = Sentences.None;
        Timed = Sentences.None;
        Opener = Sentences.None;
        Closer = Sentences.None;
        Before = Sentences.None;
        Between = Sentences.None;
        After = Sentences.None;
        AheadOfVtg = Sentences.None;
        AheadOfGsa = Sentences.None;
        GsaCount = 0;
    }

    public void AddTimed(Sentences kind)
    {
        if (Opener == Sentences.None)
        {
            Opener = kind;
            Before = After;
        }
        else
        {
            Between |= After;
        }

        if ((kind & Positions) != 0)
        {
            Closer = kind;
            Timed |= kind;
        }

        After = Sentences.None;
        Seen |= kind;
    }

    /// <summary>They were another talker's, so this one's own are still to come.</summary>
    public void Withdraw(Sentences kinds)
    {
        Seen &= ~kinds;
        Timed &= ~kinds;
    }

    public void AddUntimed(Sentences kind)
    {
        if (kind == Sentences.Vtg && (After & kind) == 0)
        {
            AheadOfVtg = After;
        }
        else if (kind == Sentences.Gsa)
        {
            GsaCount++;
            if ((After & kind) == 0)
            {
                AheadOfGsa = After;
            }
        }

        After |= kind & Untimed;
        Seen |= kind;
    }
}
