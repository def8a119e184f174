using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Features;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Tests.Support;

/// <summary>Plays captures into a feature, as decode does.</summary>
internal static class Replayed
{
    public static byte[] Bytes(string capture)
    {
        using var file = new CaptureFile(Needs.Capture(capture));
        var all = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        while (file.Read(buffer) is > 0 and int count)
        {
            all.Write(buffer, 0, count);
        }

        return all.ToArray();
    }

    /// <summary>One run of a gateway. Gives its alarms and its part of health at the end.</summary>
    public static (AlarmSet Alarms, JsonObject Health) Into(
        Func<FeatureContext, Feature> make, byte[] bytes, string stateFolder, SettingValues? settings = null)
    {
        (AlarmSet alarms, JsonObject health, FeatureSet features) = (new(), [], []);
        settings ??= new SettingValues(HostSettings.Table);
        features.Add(
            make(new FeatureContext(settings, (alarm, isUp) => alarms[alarm] = isUp) { StateFolder = stateFolder }));
        Wire.Positions(bytes, new DecoderOptions(settings) { Observer = features });
        features[0].Report(health);
        features.Finish();
        return (alarms, health);
    }
}
