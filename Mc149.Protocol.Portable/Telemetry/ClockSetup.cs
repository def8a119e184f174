using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>
/// What the offsets were measured with. To spare the link, a row has it only after a start or a change, and once a day.
/// </summary>
internal sealed class ClockSetup(ModuleState module, SettingValues settings)
{
    private const long SecondsPerDay = 86_400;

    private long writtenDay = Scaled.Unknown;
    private long writtenSerial;
    private long writtenDelayNs;
    private string writtenSource = "";

    public string PulseSource = "";

    public void WriteIfDue(JsonWriter json, long unixSecond)
    {
        long delayNs = Scaled.Or(settings[CoreSettings.PpsDelay], 0);
        bool hasChanged =
            module.SerialNumber != writtenSerial || delayNs != writtenDelayNs || PulseSource != writtenSource;
        if (!hasChanged && unixSecond / SecondsPerDay == writtenDay)
        {
            return;
        }

        writtenDay = unixSecond / SecondsPerDay;
        writtenSerial = module.SerialNumber;
        writtenDelayNs = delayNs;
        writtenSource = PulseSource;
        json.WriteIdentity(module);
        json.Name("ppsSource", PulseSource);
        json.Number("ppsDelayNs", delayNs);
    }
}
