using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Protocol.Portable.Control;

/// <summary>Decides when the saved settings are sent again. The module forgets them with its power.</summary>
internal sealed class SettingsRestorer(Settings saved)
{
    private const long FirstPauseNs = 2 * Scaled.NsPerSecond;
    private const long LongestPauseNs = 30 * Scaled.NsPerSecond;

    // The protocol goes first: the other settings can be checked only in NVMX.
    private static readonly int[] Order =
    {
        (int)Setting.Protocol, (int)Setting.Rate, (int)Setting.Constellation, (int)Setting.Raim, (int)Setting.Info,
    };

    private int next = Order.Length;
    private bool isWanted;
    private bool roundFailed;
    private int ineffectiveRounds;
    private long notBeforeNs = long.MinValue;

    /// <summary>Whether the module does not answer, or does not do as it said.</summary>
    public bool IsFailing => roundFailed || ineffectiveRounds > 2;

    public int ValueOf(Setting setting) => setting switch
    {
        Setting.Info => 1,
        Setting.Protocol when !saved.Has(setting) => Settings.Nvmx,
        _ => saved[setting],
    };

    /// <summary>The module is new to us, or has restarted.</summary>
    public void StartOver()
    {
        next = ineffectiveRounds = 0;
        isWanted = roundFailed = false;
        notBeforeNs = long.MinValue;
    }

    public void Compare(Settings current)
    {
        if (next < Order.Length)
        {
            return;
        }

        if (Differs(current))
        {
            isWanted = true;
        }
        else if (!roundFailed)
        {
            isWanted = false;
            ineffectiveRounds = 0;
        }
    }

    /// <summary>
    /// The next setting to send, if one is due. A round is repeated only for a module that is talking.
    /// </summary>
    public bool TryNext(bool moduleTalks, long nowNs, out Setting setting)
    {
        if (next == Order.Length && isWanted && moduleTalks && nowNs >= notBeforeNs)
        {
            next = 0;
            isWanted = false;
            ineffectiveRounds += ineffectiveRounds < 8 ? 1 : 0;
        }

        while (next < Order.Length && ValueOf((Setting)Order[next]) == Settings.Unset)
        {
            next++;
        }

        setting = (Setting)Order[next < Order.Length ? next : 0];
        return next < Order.Length;
    }

    public void Finish(Setting setting, Outcome outcome, long nowNs)
    {
        if (next == Order.Length || (Setting)Order[next] != setting)
        {
            return;
        }

        // The identity is only a nicety, and one setting that is rejected must not hold up the others.
        isWanted |= outcome != Outcome.Ok && setting != Setting.Info;
        next = outcome is Outcome.Timeout or Outcome.Offline ? Order.Length : next + 1;
        if (next == Order.Length)
        {
            roundFailed = isWanted;
            long pauseNs = FirstPauseNs << ineffectiveRounds;
            notBeforeNs = nowNs + (pauseNs < LongestPauseNs ? pauseNs : LongestPauseNs);
        }
    }

    private bool Differs(Settings current)
    {
        // Fewer sentences or systems than were asked for prove nothing: 20 Hz and a poor sky do that too.
        int wanted = ValueOf(Setting.Protocol);
        int sent = current[Setting.Protocol];
        bool isOtherProtocol = (sent == Settings.Nvmx) != (wanted == Settings.Nvmx);
        bool sendsUnwanted = (sent & ~wanted) != 0;
        return (sent != Settings.Unset && (isOtherProtocol || sendsUnwanted))
            || Differs(current, Setting.Rate)
            || Differs(current, Setting.Raim)
            || (Differs(current, Setting.Constellation) && saved[Setting.Constellation] != (int)Constellation.Both);
    }

    private bool Differs(Settings current, Setting setting) =>
        saved.Has(setting) && current.Has(setting) && saved[setting] != current[setting];
}
