using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Navigation;

/// <summary>
/// Ignores "no fix" from a talker other than the one that gives the track. Many receivers change their talker when they
/// lose the fix, so a new talker is admitted until the old one is seen to go on beside it.
/// </summary>
internal sealed class TalkerFilter
{
    private const int Nobody = 0;
    private const int SomeReceiver = 1;
    private const int MostUnheard = 100;
    private const long LongestStepMs = 120_000;

    private int trackTalker;
    private long trackTalkerMs = Scaled.Unknown;
    private int secondReceiver;
    private Sentences unheardKinds;
    private int unheard;
    private bool hasReceiver;

    // Of the last talker with a verdict.
    private int lastFixTalker;
    private long lastFixMs = Scaled.Unknown;
    private long fixStepMs = 1000;

    /// <summary>Whether a sentence of position is to be heard.</summary>
    public bool Admit(NmeaSentence sentence, Sentences kind, SentenceTime stamp, bool hasFix)
    {
        int talker = sentence.Talker;
        if (talker != trackTalker && !hasFix && trackTalker != Nobody && !TakesOver(sentence, kind, stamp))
        {
            unheardKinds |= kind;
            unheard++;
            return false;
        }

        if (hasFix && stamp.IsKnown)
        {
            Track(talker, stamp.TimeOfDayMs);
        }

        hasReceiver = hasReceiver || sentence.IsFromReceiver();
        trackTalker = talker;
        trackTalkerMs = stamp.TimeOfDayMs;
        unheardKinds = Sentences.None;
        unheard = 0;
        return true;
    }

    public void Adopt(TalkerFilter ahead)
    {
        trackTalker = ahead.hasReceiver ? SomeReceiver : Nobody;
        secondReceiver = ahead.secondReceiver;
        unheard = 0;
    }

    private void Track(int talker, long timeOfDayMs)
    {
        long stepMs = lastFixMs == Scaled.Unknown ? 0 : SentenceTime.StepMs(lastFixMs, timeOfDayMs);
        bool missedNone = talker == lastFixTalker && stepMs >= 0 && 2 * stepMs <= 3 * fixStepMs;
        if (talker == secondReceiver)
        {
            secondReceiver = Nobody;
        }
        else if (trackTalker != talker && missedNone)
        {
            secondReceiver = trackTalker;
        }

        if (stepMs > 0 && trackTalker == talker)
        {
            fixStepMs = stepMs;
        }

        lastFixTalker = talker;
        lastFixMs = timeOfDayMs;
    }

    private bool TakesOver(NmeaSentence sentence, Sentences kind, SentenceTime stamp)
    {
        if (!sentence.IsFromReceiver() || sentence.Talker == secondReceiver)
        {
            return unheard >= MostUnheard;
        }

        bool runsOn = stamp.IsKnown && trackTalkerMs != Scaled.Unknown
            && SentenceTime.StepMs(trackTalkerMs, stamp.TimeOfDayMs) is > 0 and <= LongestStepMs;
        return runsOn || trackTalker == SomeReceiver || (unheardKinds & kind) != 0;
    }
}
