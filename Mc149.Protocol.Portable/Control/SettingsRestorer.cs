using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Control;

/// <summary>Decides when the saved settings are sent again. The module forgets them with its power.</summary>
internal sealed class SettingsRestorer(SettingValues saved, ModuleState module)
{
    private const long FirstPauseNs = 2 * Scaled.NsPerSecond;
    private const long LongestPauseNs = 30 * Scaled.NsPerSecond;
    private const int ProtocolStep = 1;
    private const int MostCountedRounds = 8;

    // Info comes first, since the protocol to ask for depends on the module's identity.
    // It comes again at the end, in case the module was still starting.
    private readonly Setting[] order =
    {
        CoreSettings.Info, CoreSettings.Protocol, CoreSettings.Rate, CoreSettings.Constellation, CoreSettings.Raim,
        CoreSettings.Info,
    };

    // What the module starts with, for a setting that was changed and is no longer wanted.
    private readonly SettingValues usual = new(CoreSettings.Table);

    private int next = int.MaxValue;
    private bool isProtocolDue;
    private bool mayUseNvmx;
    private bool isWanted;
    private bool roundFailed;
    private int ineffectiveRounds;
    private long notBeforeNs = long.MinValue;

    /// <summary>Whether the module does not answer, or does not do as it said.</summary>
    public bool IsFailing => roundFailed || ineffectiveRounds > 2;

    /// <summary>It needs no retry, since the last step asks again.</summary>
    public bool IsFirstInfoRequest => next == 0;

    public bool WantsNvmx => Scaled.Or(saved[CoreSettings.Protocol], CoreSettings.Nvmx) == CoreSettings.Nvmx;

    public long ValueOf(Setting setting)
    {
        if (setting == CoreSettings.Protocol && WantsNvmx)
        {
            return mayUseNvmx ? CoreSettings.Nvmx : (long)Sentences.All;
        }

        return setting == CoreSettings.Info ? 1 : Scaled.Or(saved[setting], usual[setting]);
    }

    public void AllowNvmx(bool isAllowed, bool isToBeSent)
    {
        if (isAllowed != mayUseNvmx)
        {
            mayUseNvmx = isAllowed;
            isProtocolDue |= WantsNvmx && isToBeSent;
        }
    }

    public void ResendProtocol() => isProtocolDue = true;

    public void NoteChange(Setting setting)
    {
        // 1 Hz, both systems and RAIM on.
        usual[setting] = 1;
        StartOver();
    }

    /// <summary>The module is new to us, or has restarted.</summary>
    public void StartOver()
    {
        next = 0;
        ineffectiveRounds = 0;
        isWanted = false;
        roundFailed = false;
        notBeforeNs = long.MinValue;
    }

    public void Compare(SettingValues current)
    {
        if (next < order.Length || isProtocolDue)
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
            next = ProtocolStep;
            isWanted = false;
            if (ineffectiveRounds < MostCountedRounds)
            {
                ineffectiveRounds++;
            }
        }

        while (next < order.Length && !IsNeeded(order[next]))
        {
            EndStep(next + 1, nowNs);
        }

        if (next == ProtocolStep || (isProtocolDue && next > ProtocolStep))
        {
            isProtocolDue = false;
            return CoreSettings.Protocol;
        }

        return next < order.Length ? order[next] : null;
    }

    public void Finish(Setting setting, Outcome outcome, long nowNs)
    {
        // A failed info request is not worth another round. A rejected setting must not hold up the others.
        bool hasFailed = outcome != Outcome.Ok && setting != CoreSettings.Info;
        if (next >= order.Length || order[next] != setting)
        {
            isWanted |= hasFailed && next >= order.Length;
            return;
        }

        if (next == order.Length - 1 && outcome != Outcome.Offline)
        {
            module.NoteAsked();
        }

        isWanted |= hasFailed;
        bool isUnheard = hasFailed && outcome is Outcome.Timeout or Outcome.Offline;
        EndStep(isUnheard ? order.Length : next + 1, nowNs);
    }

    private bool IsNeeded(Setting setting) =>
        setting == CoreSettings.Info ? module.Identity == null : ValueOf(setting) != Scaled.Unknown;

    private void EndStep(int nextStep, long nowNs)
    {
        next = nextStep;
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
