using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>Which sentences one epoch has, and where those without a time stand among those with one.</summary>
internal sealed class SentenceLayout
{
    public const Sentences Positions = Sentences.Gga | Sentences.Gll | Sentences.Rmc | Gns.Kind;
    public const Sentences Satellites = Sentences.Gsa | Sentences.Gsv;
    public const Sentences Untimed = Satellites | Sentences.Vtg;

    public Sentences Seen;

    public Sentences Timed => Seen & Positions;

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
        Seen = Opener = Closer = Before = Between = After = AheadOfVtg = AheadOfGsa = Sentences.None;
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

        Closer = (kind & Positions) != 0 ? kind : Closer;
        After = Sentences.None;
        Seen |= kind;
    }

    /// <summary>They were another talker's, so this one's own are still to come.</summary>
    public void Withdraw(Sentences kinds) => Seen &= ~kinds;

    public void AddUntimed(Sentences kind)
    {
        if ((After & kind) == 0)
        {
            AheadOfVtg = kind == Sentences.Vtg ? After : AheadOfVtg;
            AheadOfGsa = kind == Sentences.Gsa ? After : AheadOfGsa;
        }

        GsaCount += kind == Sentences.Gsa ? 1 : 0;
        After |= kind & Untimed;
        Seen |= kind;
    }
}
