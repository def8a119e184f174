using System;
using System.Device.Gpio;
using Mc149.Gateway.Nano.Logic;
using nanoFramework.Runtime.Events;

namespace Mc149.Gateway.Nano.Devices;

/// <summary>
/// Takes the pins' events in place of System.Device.Gpio, which throws away the interrupt's stamp.
/// So no other pin's ValueChanged is raised.
/// </summary>
internal sealed class PulsePin(IBoard board, EdgeQueue edges, int number, bool falls) : IEventProcessor, IEventListener
{
    private readonly BaseEvent taken = new();

    public void Open(GpioController gpio)
    {
        // No debouncing: it would delay the event by its whole timeout. The core leaves out ringing.
        GpioPin pin = gpio.OpenPin(number, PinMode.Input);
        EventSink.AddEventListener(EventCategory.Gpio, this);
        EventSink.AddEventProcessor(EventCategory.Gpio, this);

        // Only a pin with a handler has its interrupt switched on.
        pin.ValueChanged += (sender, change) => { };
    }

    // On the one thread that all of the system's events share, so it must be brief.
    public BaseEvent ProcessEvent(uint data1, uint data2, DateTime time)
    {
        long steadyNs = board.SteadyNs;
        long unixNs = (DateTime.UtcNow - DateTime.UnixEpoch).Ticks * 100;
        bool isLow = data2 == 0;
        if (data1 >> 16 == number && isLow == falls)
        {
            edges.Add(time.Ticks / 10, unixNs, steadyNs);
        }

        return taken;
    }

    public void InitializeForEventSource()
    {
    }

    public bool OnEvent(BaseEvent ev) => true;
}
