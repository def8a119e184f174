using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Runtime.InteropServices;

namespace Mc149.Gateway.Receiver.Gpio;

/// <summary>Opens a line through System.Device.Gpio, with whichever libgpiod is installed.</summary>
internal static class ManagedGpio
{
    public static GpioController Open(GpioLine gpio, PinMode mode, Action<GpioController>? prepare = null)
    {
        // For its plainer messages about a wrong chip or line.
        GpioChip.Open(gpio).Dispose();
        GpioController? controller = null;
        try
        {
            controller = new GpioController(Driver(gpio.ChipNumber));
            controller.OpenPin(gpio.Line, mode);
            prepare?.Invoke(controller);
            return controller;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            controller?.Dispose();
            string cause = Failures.Cause(failure);
            throw new FailureException(
                $"cannot use {gpio}: {cause}. Check that libgpiod is installed and the line is free.");
        }
    }

#pragma warning disable SDGPIO0001 // The driver for libgpiod 2 is marked experimental, but newer systems have no other.
    private static GpioDriver Driver(int chip) =>
        NativeLibrary.TryLoad("libgpiod.so.2", out _) ? new LibGpiodDriver(chip) : new LibGpiodV2Driver(chip);
#pragma warning restore SDGPIO0001
}
