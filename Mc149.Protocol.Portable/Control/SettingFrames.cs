using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Control;

/// <summary>The frame that carries each of the module's settings.</summary>
internal static class SettingFrames
{
    public static NvmxCommand CommandFor(Setting setting, long value) => setting.Name switch
    {
        "rate" => NvmxCommand.SetRate((int)value),
        "constellation" => NvmxCommand.SetConstellation((Constellation)value),
        "raim" => NvmxCommand.SetRaim(value == 1),
        "protocol" when value == CoreSettings.Nvmx => NvmxCommand.UseNvmx(),
        "protocol" => NvmxCommand.UseNmea((Sentences)value),
        _ => NvmxCommand.RequestInfo(),
    };

    /// <summary>The reverse. False if the manual has no such argument.</summary>
    public static bool TryRead(char id, int argument, SettingValues into)
    {
        switch (id)
        {
            case NvmxCommand.RateId when argument is 1 or 2 or 20:
                into[CoreSettings.Rate] = 20 / argument;
                return true;
            case NvmxCommand.ConstellationId when argument <= 2:
                into[CoreSettings.Constellation] = argument switch
                {
                    1 => (int)Constellation.Glonass,
                    2 => (int)Constellation.Gps,
                    _ => (int)Constellation.Both,
                };
                return true;
            case NvmxCommand.RaimId when argument <= 1:
                into[CoreSettings.Raim] = argument;
                return true;
            case NvmxCommand.NmeaId when (argument & 1) == 0:
                into[CoreSettings.Protocol] = argument | (int)Sentences.Rmc;
                return true;
            case NvmxCommand.NvmxId when argument == 0:
                into[CoreSettings.Protocol] = CoreSettings.Nvmx;
                return true;
            case NvmxCommand.InfoId when argument == 0:
                into[CoreSettings.Info] = 1;
                return true;
            default:
                return false;
        }
    }
}
