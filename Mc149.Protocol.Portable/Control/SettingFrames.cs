using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Control;

/// <summary>The frame that carries each of the module's settings.</summary>
internal static class SettingFrames
{
    public static char Id(Setting setting, long value) => setting.Name switch
    {
        "rate" => NvmxCommand.Rate,
        "constellation" => NvmxCommand.Constellation,
        "raim" => NvmxCommand.Raim,
        "protocol" => value == CoreSettings.Nvmx ? NvmxCommand.Nvmx : NvmxCommand.Nmea,
        _ => NvmxCommand.Info,
    };

    public static int Argument(char id, long value) => id switch
    {
        NvmxCommand.Rate => 20 / (int)value,
        NvmxCommand.Constellation => (Constellation)value switch
        {
            Constellation.Glonass => 1,
            Constellation.Gps => 2,
            _ => 0,
        },
        NvmxCommand.Info => 0,
        _ => (int)value,
    };

    /// <summary>The reverse. False if the manual has no such argument.</summary>
    public static bool TryRead(char id, int argument, SettingValues into)
    {
        switch (id)
        {
            case NvmxCommand.Rate when argument is 1 or 2 or 20:
                into[CoreSettings.Rate] = 20 / argument;
                return true;
            case NvmxCommand.Constellation when argument <= 2:
                into[CoreSettings.Constellation] = argument switch
                {
                    1 => (int)Constellation.Glonass,
                    2 => (int)Constellation.Gps,
                    _ => (int)Constellation.Both,
                };
                return true;
            case NvmxCommand.Raim when argument <= 1:
                into[CoreSettings.Raim] = argument;
                return true;
            case NvmxCommand.Nmea when (argument & 1) == 0:
                into[CoreSettings.Protocol] = argument | (int)Sentences.Rmc;
                return true;
            case NvmxCommand.Nvmx when argument == 0:
                into[CoreSettings.Protocol] = CoreSettings.Nvmx;
                return true;
            case NvmxCommand.Info when argument == 0:
                into[CoreSettings.Info] = 1;
                return true;
            default:
                return false;
        }
    }
}
