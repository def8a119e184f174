using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Control;

/// <summary>Decides when the saved settings are sent again. The module forgets them with its power.</summary>
internal sealed class SettingsRestorer(SettingValues saved)
{
    private const long FirstPauseNs = 2 * Scaled.NsPerSecond;
    private const long LongestPauseNs = 30 * Scaled.NsPerSecond;

    // The protocol goes first: the other settings can be checked only in NVMX.
    private readonly Setting[] order =
        { CoreSettings.Protocol, CoreSettings.Rate, CoreSettings.Constellation, CoreSettings.Raim, CoreSettings.Info };

    // What the module starts with, for a setting that was changed and is no longer wanted.
    private readonly SettingValues usual = new(CoreSettings.Table);

    private int next = int.MaxValue;
    private bool isWanted;
    private bool roundFailed;
    private int ineffectiveRounds;
    private long notBeforeNs = long.MinValue;

    /// <summary>Whether the module does not answer, or does not do as it said.</summary>
    public bool IsFailing => roundFailed || ineffectiveRounds > 2;

    public long ValueOf(Setting setting) => setting == CoreSettings.Info
        ? 1
        : Scaled.Or(saved[setting], setting == CoreSettings.Protocol ? CoreSettings.Nvmx : usual[setting]);

    public void NoteChange(Setting setting)
    {
        // 1 Hz, both systems and RAIM on.
        usual[setting] = 1;
        StartOver();
    }

    /// <summary>The module is new to us, or has restarted.</summary>
    public void StartOver()
    {
        next = ineffectiveRounds = 0;
        isWanted = roundFailed = false;
        notBeforeNs = long.MinValue;
    }

    public void Compare(SettingValues current)
    {
        if (next < order.Length)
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
    public Setting? Next(bool moduleTalks, long nowNs)
    {
        if (next >= order.Length && isWanted && moduleTalks && nowNs >= notBeforeNs)
        {
            next = 0;
            isWanted = false;
            ineffectiveRounds += ineffectiveRounds < 8 ? 1 : 0;
        }

        while (next < order.Length && ValueOf(order[next]) == Scaled.Unknown)
        {
            next++;
        }

        return next < order.Length ? order[next] : null;
    }

    public void Finish(Setting setting, Outcome outcome, long nowNs)
    {
        if (next >= order.Length || order[next] != setting)
        {
            return;
        }

        // A failed info request is not worth a retry. A rejected setting must not hold up the others.
        isWanted |= outcome != Outcome.Ok && setting != CoreSettings.Info;
        next = outcome is Outcome.Timeout or Outcome.Offline ? order.Length : next + 1;
        if (next == order.Length)
        {
            roundFailed = isWanted;
            long pauseNs = FirstPauseNs << ineffectiveRounds;
            notBeforeNs = nowNs + (pauseNs < LongestPauseNs ? pauseNs : LongestPauseNs);
        }
    }

    private bool Differs(SettingValues current)
    {
        // Fewer sentences or systems than were asked for prove nothing: 20 Hz and a poor sky do that too.
        bool wantsBoth = saved[CoreSettings.Constellation] == (int)Constellation.Both;
        long wanted = ValueOf(CoreSettings.Protocol);
        long sent = current[CoreSettings.Protocol];
        bool isOtherProtocol = (sent == CoreSettings.Nvmx) != (wanted == CoreSettings.Nvmx);
        bool sendsUnwanted = (sent & ~wanted) != 0;
        return (sent != Scaled.Unknown && (isOtherProtocol || sendsUnwanted))
            || Differs(current, CoreSettings.Rate)
            || Differs(current, CoreSettings.Raim)
            || (Differs(current, CoreSettings.Constellation) && !wantsBoth);
    }

    private bool Differs(SettingValues current, Setting setting) =>
        saved[setting] != Scaled.Unknown && current.Has(setting) && saved[setting] != current[setting];
}
