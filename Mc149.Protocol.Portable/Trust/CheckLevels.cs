using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>The settings checks and trust-receiver, as sets with a bit for each check.</summary>
internal sealed class CheckLevels
{
    private const long AllOff = 0x1555_5555_5555_5555;

    private readonly SettingValues settings;
    private int changesSeen;

    public CheckLevels(SettingValues settings)
    {
        this.settings = settings;
        foreach (Check check in Check.All)
        {
            Spoofing |= check.Alarm == Alarm.Spoofing ? check.Bit : 0;
            Mismatches |= check.Alarm == Alarm.ProtocolMismatch ? check.Bit : 0;
        }

        Update();
    }

    public int On;

    public int Withholding;

    /// <summary>Those that raise spoofing, whatever their level.</summary>
    public readonly int Spoofing;

    /// <summary>Those that raise protocol-mismatch, whatever their level.</summary>
    public readonly int Mismatches;

    public bool IsOn(Check check) => (On & check.Bit) != 0;

    public bool Withholds(Check check) => (Withholding & check.Bit) != 0;

    /// <summary>Takes up a change of the settings.</summary>
    public void Update()
    {
        if (settings.Changes == changesSeen)
        {
            return;
        }

        changesSeen = settings.Changes;
        long levels = settings.IsOn(CoreSettings.TrustReceiver) ? AllOff : Scaled.Or(settings[CoreSettings.Checks], 0);
        On = 0;
        Withholding = 0;
        foreach (Check check in Check.All)
        {
            On |= check.LevelIn(levels) != CheckLevel.Off ? check.Bit : 0;
            Withholding |= check.LevelIn(levels) == CheckLevel.Withhold ? check.Bit : 0;
        }
    }
}
