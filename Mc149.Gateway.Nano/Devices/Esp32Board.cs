using System;
using System.Device.Gpio;
using System.IO;
using System.IO.Ports;
using System.Threading;
using Mc149.Gateway.Nano.Logic;
using nanoFramework.Hardware.Esp32;
using nanoFramework.Runtime.Native;

namespace Mc149.Gateway.Nano.Devices;

/// <summary>An ESP32's UART, pins, clocks and flash.</summary>
internal sealed class Esp32Board : IBoard, IDisposable
{
    private const string SettingsPath = "I:\\settings.json";
    private const string NewSettingsPath = "I:\\settings.new";
    private const string BadSettingsPath = "I:\\settings.corrupt";
    private const string ModulePath = "I:\\module.txt";
    private const string NewModulePath = "I:\\module.new";
    private const int MaxEdges = 8;
    private const int SerialTimeoutMs = 100;

    // A third of a second at 230400 baud. The default of 256 bytes drops what does not fit, silently.
    private const int SerialBufferBytes = 8192;

    private readonly object edgeGate = new();
    private readonly long[] edgeStampsNs = new long[2 * MaxEdges];
    private readonly SerialPort port;
    private readonly GpioController gpio = new();
    private readonly GpioPin? watchdog;
    private int edgesStamped;
    private int edgesTaken;

    public Esp32Board(FirmwareConfig config)
    {
        string name = (config["serial-port"] ?? "COM2").ToUpper();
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
        port.ReadTimeout = port.WriteTimeout = SerialTimeoutMs;
        port.Open();
        port.DataReceived += (sender, received) => CoreWake.Set();
        watchdog = config.WatchdogPin < 0 ? null : gpio.OpenPin(config.WatchdogPin, PinMode.Output);
        if (config.PulsePin >= 0)
        {
            // No debouncing: it would delay the event by its whole timeout. The core leaves out ringing.
            PinEventTypes wanted = config.PulseFalls ? PinEventTypes.Falling : PinEventTypes.Rising;
            GpioPin pulse = gpio.OpenPin(config.PulsePin, PinMode.Input);
            pulse.ValueChanged += (sender, change) => Stamp(change.ChangeType == wanted);
        }
    }

    public AutoResetEvent CoreWake { get; } = new(false);

    public AutoResetEvent NetworkWake { get; } = new(false);

    // Environment.TickCount64 moves in steps of 10 ms, and wraps after 497 days.
    public long SteadyNs => (long)HighResTimer.GetCurrent() * 1000;

    public long UnixMs
    {
        get => (DateTime.UtcNow - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMillisecond;
        set => Rtc.SetSystemTime(DateTime.UnixEpoch.AddTicks(value * TimeSpan.TicksPerMillisecond));
    }

    // The new file stands in if the power failed between the two steps of saving.
    private static string LatestSettingsPath => File.Exists(SettingsPath) ? SettingsPath : NewSettingsPath;

    public int ReadSerial(byte[] into)
    {
        // Read returns exactly as many bytes as are asked for, so ask only for those that are there.
        int count = port.BytesToRead;
        return count == 0 ? 0 : port.Read(into, 0, count < into.Length ? count : into.Length);
    }

    public void WriteSerial(byte[] bytes, int count) => port.Write(bytes, 0, count);

    public bool TryTakeEdge(out long unixNs, out long steadyNs)
    {
        lock (edgeGate)
        {
            int at = 2 * (edgesTaken & (MaxEdges - 1));
            unixNs = edgeStampsNs[at];
            steadyNs = edgeStampsNs[at + 1];
            bool hasEdge = edgesTaken != edgesStamped;
            edgesTaken += hasEdge ? 1 : 0;
            return hasEdge;
        }
    }

    public byte[]? LoadSettings() => File.Exists(LatestSettingsPath) ? File.ReadAllBytes(LatestSettingsPath) : null;

    public void SaveSettings(byte[] json)
    {
        File.WriteAllBytes(NewSettingsPath, json);
        Replace(NewSettingsPath, SettingsPath);
    }

    public void SetSettingsAside() => Replace(LatestSettingsPath, BadSettingsPath);

    public byte[]? LoadKnownModule() => File.Exists(ModulePath) ? File.ReadAllBytes(ModulePath) : null;

    public void SaveKnownModule(byte[] text)
    {
        File.WriteAllBytes(NewModulePath, text);
        Replace(NewModulePath, ModulePath);
    }

    public void FeedWatchdog() => watchdog?.Toggle();

    public void WakeNetwork() => NetworkWake.Set();

    public void Log(string line) => Console.WriteLine("mc149: " + line);

    public void Dispose()
    {
        port.Dispose();
        gpio.Dispose();
    }

    private static void Replace(string from, string to)
    {
        if (File.Exists(to))
        {
            File.Delete(to);
        }

        File.Move(from, to);
    }

    // On the one thread that all of the system's events share, so it must be brief. The event has no time stamp.
    private void Stamp(bool isWantedEdge)
    {
        long steadyNs = SteadyNs;
        long unixNs = (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * 100;
        lock (edgeGate)
        {
            if (isWantedEdge && edgesStamped - edgesTaken < MaxEdges)
            {
                int at = 2 * (edgesStamped++ & (MaxEdges - 1));
                edgeStampsNs[at] = unixNs;
                edgeStampsNs[at + 1] = steadyNs;
            }
        }
    }
}
