using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Receiver;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Service.State;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Tests.Support;

/// <summary>Plays captures into an observer, as decode does.</summary>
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

    /// <summary>
    /// One run of a gateway, with its state in real files. Gives its alarms and its part of health at the end.
    /// </summary>
    public static (AlarmSet Alarms, JsonObject Health) Into<T>(
        Func<ObserverContext, T> make, byte[] bytes, string stateFolder, SettingValues? settings = null)
        where T : GatewayObserver, IStatePart
    {
        settings ??= new SettingValues(HostSettings.Table);
        var hostAlarms = new HostAlarms(Log.Silent);
        using var files = new StateFiles(stateFolder, hostAlarms, Log.Silent);
        T observer = make(new ObserverContext(settings, hostAlarms.Set) { Remembered = files.Read() });
        Wire.Positions(bytes, new DecoderOptions(settings) { Observer = new ObserverList { observer } });
        var health = new JsonObject();
        observer.Report(health);
        observer.Finish();
        Assert.Null(files.Write(observer.AddTo(new GatewayState())));
        var alarms = new AlarmSet();
        hostAlarms.CopyTo(alarms);
        return (alarms, health);
    }
}
