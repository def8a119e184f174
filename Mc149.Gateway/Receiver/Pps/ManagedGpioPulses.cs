using System.Collections.Concurrent;
using System.Device.Gpio;
using Mc149.Gateway.Receiver.Gpio;

namespace Mc149.Gateway.Receiver.Pps;

/// <summary>
/// The fallback for kernels without GPIO v2. Its stamps are taken in a callback, and so are late and noisy.
/// </summary>
internal sealed class ManagedGpioPulses : IPulseSource
{
    private const int MaxWaiting = 16;

    private readonly ConcurrentQueue<Pulse> pulses = new();
    private readonly AutoResetEvent arrived = new(false);
    private readonly GpioController controller;

    public ManagedGpioPulses(GpioLine gpio, bool fallingEdge)
    {
        PinEventTypes edge = fallingEdge ? PinEventTypes.Falling : PinEventTypes.Rising;
        controller = ManagedGpio.Open(
            gpio, PinMode.Input, opened => opened.RegisterCallbackForPinValueChangedEvent(gpio.Line, edge, OnEdge));
    }

    public string Name => "gpio-managed";

    public void Wait(int timeoutMs) => arrived.WaitOne(timeoutMs);

    public bool TryRead(out Pulse pulse) => pulses.TryDequeue(out pulse);

    public void Dispose() => controller.Dispose();

    private void OnEdge(object sender, PinValueChangedEventArgs edge)
    {
        var pulse = new Pulse(HostClock.UnixNs, HostClock.SteadyNs);
        if (pulses.Count < MaxWaiting)
        {
            pulses.Enqueue(pulse);
            arrived.Set();
        }
    }
}
