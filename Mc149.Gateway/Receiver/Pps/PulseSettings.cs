using Mc149.Gateway.Receiver.Gpio;

namespace Mc149.Gateway.Receiver.Pps;

/// <summary>Where the pulse comes from. Kind is as ppsSource names it.</summary>
internal sealed record PulseSettings(string Kind, string Path, GpioLine? Gpio, bool FallingEdge)
{
    /// <summary>Null if the text names no source.</summary>
    public static PulseSettings? Parse(string text, bool fallingEdge)
    {
        string[] parts = text.Split(':', 2);
        string kind = parts[0].ToLowerInvariant();
        return (kind, parts) switch
        {
            ("gpio" or "gpio-managed", [_, string line]) when GpioLine.Parse(line) is { } gpio =>
                new(kind, gpio.ChipPath, gpio, fallingEdge),
            ("pipe", [_, { Length: > 0 } path]) => new(kind, path, null, fallingEdge),
            _ when text.StartsWith('/') => new("pps", text, null, fallingEdge),
            _ => null,
        };
    }

    public IPulseSource Open() => Kind switch
    {
        "gpio" => GpioPulses.Open(Gpio!, FallingEdge) ?? (IPulseSource)new ManagedGpioPulses(Gpio!, FallingEdge),
        "gpio-managed" => new ManagedGpioPulses(Gpio!, FallingEdge),
        "pipe" => new PipePulses(Path),
        _ => new KernelPpsPulses(Path, FallingEdge),
    };
}
