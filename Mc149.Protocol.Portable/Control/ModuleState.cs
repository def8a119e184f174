using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Control;

/// <summary>
/// What the module is doing. No command reads its settings back, so they come from its answers and its output.
/// </summary>
internal sealed class ModuleState
{
    // A change takes until the next whole second to show.
    private const long SettleNs = 1500 * Scaled.NsPerMs;

    // Fewer equal steps might be lost epochs.
    private const int StepsToSeeRate = 3;

    private long settledAtNs = long.MinValue;
    private long lastReceiverMs = Scaled.Unknown;
    private long stepRate;
    private int equalSteps;
    private Sentences lastSentences;

    public readonly SettingValues Current = new(CoreSettings.Table);

    public Raim Raim = Raim.Unknown;

    public long SerialNumber = Scaled.Unknown;

    public string? Firmware;

    /// <summary>
    /// Its serial number and firmware. Empty for a module that does not give them, and null until it has been asked.
    /// </summary>
    public string? Identity;

    public void Identify(DeviceInfo info)
    {
        SerialNumber = info.SerialNumber;
        Firmware = info.Firmware;
        Identity = SerialNumber.ToString() + "/" + Firmware;
    }

    /// <summary>The module takes commands, and has been asked who it is.</summary>
    public void NoteAsked() => Identity = Identity ?? "";

    public void ForgetIdentity() => Identity = null;

    public void Acknowledge(Setting setting, long value, long nowNs)
    {
        Current[setting] = value;
        if (setting != CoreSettings.Info)
        {
            settledAtNs = nowNs + SettleNs;
            equalSteps = 0;
            lastSentences = Sentences.None;
        }
    }

    /// <summary>Learns from an epoch. False while the last command may not have shown yet.</summary>
    public bool Observe(Epoch epoch, long nowNs)
    {
        long rate = RateOfStep(epoch.ReceiverMs);
        if (rate != stepRate)
        {
            equalSteps = 1;
        }
        else if (equalSteps < StepsToSeeRate)
        {
            equalSteps++;
        }

        stepRate = rate;
        if (epoch.HasStatus)
        {
            Raim = epoch.Raim;
        }

        bool settled = nowNs >= settledAtNs;
        if (rate != Scaled.Unknown && (!Current.Has(CoreSettings.Rate) || (settled && equalSteps >= StepsToSeeRate)))
        {
            Current[CoreSettings.Rate] = rate;
        }

        if (epoch.Constellation != Constellation.Unknown && (settled || !Current.Has(CoreSettings.Constellation)))
        {
            Current[CoreSettings.Constellation] = (int)epoch.Constellation;
        }

        if (settled)
        {
            // Two epochs together, so that one lost sentence is no change of setting.
            Current[CoreSettings.Protocol] = epoch.IsNmea ? (int)(epoch.Sentences | lastSentences) : CoreSettings.Nvmx;
            if (Raim != Raim.Unknown)
            {
                Current[CoreSettings.Raim] = Raim == Raim.Off ? 0 : 1;
            }

            lastSentences = epoch.Sentences;
        }

        return settled;
    }

    /// <summary>The same for a frame of NVMX that is not read.</summary>
    public bool ObserveNvmx(long nowNs)
    {
        bool settled = nowNs >= settledAtNs;
        if (settled)
        {
            Current[CoreSettings.Protocol] = CoreSettings.Nvmx;
        }

        return settled;
    }

    private long RateOfStep(long receiverMs)
    {
        bool bothKnown = receiverMs != Scaled.Unknown && lastReceiverMs != Scaled.Unknown;
        long stepMs = bothKnown ? receiverMs - lastReceiverMs : 0;
        lastReceiverMs = receiverMs;
        return stepMs switch
        {
            >= 45 and <= 55 => 20,
            >= 95 and <= 105 => 10,
            >= 990 and <= 1010 => 1,
            _ => Scaled.Unknown,
        };
    }
}
