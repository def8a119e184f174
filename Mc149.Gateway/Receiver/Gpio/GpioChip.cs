using System.Runtime.InteropServices;

namespace Mc149.Gateway.Receiver.Gpio;

internal static class GpioChip
{
    // From linux/gpio.h.
    internal const uint GetChipInfo = 0x8044B401;
    internal const int ChipInfoBytes = 68;
    internal const int ChipLinesAt = 64;

    /// <summary>Opens the chip, having checked that it has the line.</summary>
    public static Device Open(GpioLine gpio)
    {
        var chip = Device.Open(gpio.ChipPath, error => error is Errno.AccessDenied or Errno.NotPermitted
            ? "Add this user to the group that owns it, usually gpio."
            : "Check the chip's name: gpiodetect lists them.");
        Span<byte> info = stackalloc byte[ChipInfoBytes];
        int lines = chip.Control(GetChipInfo, info) ? MemoryMarshal.Read<int>(info[ChipLinesAt..]) : 0;
        if (gpio.Line < lines)
        {
            return chip;
        }

        chip.Dispose();
        throw new FailureException(lines == 0
            ? $"{gpio.ChipPath} is not a GPIO chip. Check the chip's name: gpiodetect lists them."
            : $"{gpio.ChipPath} has no line {gpio.Line}. Choose one from 0 to {lines - 1}: gpioinfo lists them.");
    }
}
