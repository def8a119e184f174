using System;
using System.Device.Gpio;
using System.IO.Ports;
using System.Threading;
using Mc149.Gateway.Nano.Logic;
using nanoFramework.Hardware.Esp32;
using nanoFramework.Runtime.Native;

namespace Mc149.Gateway.Nano.Devices;

/// <summary>An ESP32's UART, pins, clocks and flash.</summary>
internal sealed class Esp32Board : IBoard, IDisposable
{
    private const int SerialTimeoutMs = 100;

    // A third of a second at 230400 baud. The default of 256 bytes drops what does not fit, silently.
    private const int SerialBufferBytes = 8192;

    private readonly AutoResetEvent coreWake = new(false);
    private readonly AutoResetEvent networkWake = new(false);
    private readonly EdgeQueue edges = new();
    private readonly SafeFile settings = new(new Flash(), "I:\\settings.json", "I:\\settings.new");
    private readonly SafeFile knownModule = new(new Flash(), "I:\\module.txt", "I:\\module.new");
    private readonly SerialPort port;
    private readonly GpioController gpio = new();
    private readonly GpioPin? watchdog;

    public Esp32Board(FirmwareConfig config)
    {
        string name = config.SerialPort;
        Configuration.SetPinFunction(config.RxPin, name switch
        {
            "COM1" => DeviceFunction.COM1_RX,
            "COM3" => DeviceFunction.COM3_RX,
            _ => DeviceFunction.COM2_RX,
        });
        Configuration.SetPinFunction(config.TxPin, name switch
        {
            "COM1" => DeviceFunction.COM1_TX,
            "COM3" => DeviceFunction.COM3_TX,
            _ => DeviceFunction.COM2_TX,
        });
        port = new SerialPort(name, 230_400) { ReadBufferSize = SerialBufferBytes };
        port.ReadTimeout = SerialTimeoutMs;
        port.WriteTimeout = SerialTimeoutMs;
        port.Open();
        port.DataReceived += (sender, received) => coreWake.Set();
        watchdog = config.WatchdogPin < 0 ? null : gpio.OpenPin(config.WatchdogPin, PinMode.Output);
        if (config.PulsePin >= 0)
        {
            new PulsePin(this, edges, config.PulsePin, config.PulseFalls).Open(gpio);
        }
    }

    // Environment.TickCount64 moves in steps of 10 ms, and wraps after 497 days.
    public long SteadyNs => (long)HighResTimer.GetCurrent() * 1000;

    public long UnixMs
    {
        get => (DateTime.UtcNow - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMillisecond;
        set => Rtc.SetSystemTime(DateTime.UnixEpoch.AddTicks(value * TimeSpan.TicksPerMillisecond));
    }

    public int SerialRoomBytes => SerialBufferBytes - port.BytesToRead;

    public int MeasureFreeHeapBytes() => (int)nanoFramework.Runtime.Native.GC.Run(true);

    public int ReadSerial(byte[] into)
    {
        // Read returns exactly as many bytes as are asked for, so ask only for those that are there.
        int count = port.BytesToRead;
        return count == 0 ? 0 : port.Read(into, 0, count < into.Length ? count : into.Length);
    }

    public void WriteSerial(byte[] bytes, int count) => port.Write(bytes, 0, count);

    public bool TryTakeEdge(out long unixNs, out long steadyNs) => edges.TryTake(out unixNs, out steadyNs);

    public byte[]? LoadSettings() => settings.Read();

    public void SaveSettings(byte[] json) => settings.Write(json);

    public void SetSettingsAside() => settings.MoveTo("I:\\settings.corrupt");

    public byte[]? LoadKnownModule() => knownModule.Read();

    public void SaveKnownModule(byte[] text) => knownModule.Write(text);

    public void FeedWatchdog() => watchdog?.Toggle();

    public void WaitAsCore(int mostMs) => coreWake.WaitOne(mostMs, false);

    public void WakeCore() => coreWake.Set();

    public void WaitAsNetwork(int mostMs) => networkWake.WaitOne(mostMs, false);

    public void WakeNetwork() => networkWake.Set();

    public void Log(string line) => Console.WriteLine("mc149: " + line);

    public void Dispose()
    {
        port.Dispose();
        gpio.Dispose();
    }
}
