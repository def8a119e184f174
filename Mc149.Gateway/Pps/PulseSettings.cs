using System.Globalization;

namespace Mc149.Gateway.Pps;

/// <summary>A line of a GPIO chip.</summary>
internal sealed record GpioLine(string ChipPath, int Line)
{
    /// <summary>The N of gpiochipN, following any link; -1 if it has no such name.</summary>
    public int ChipNumber
    {
        get
        {
            string name = Path.GetFileName(File.Exists(ChipPath) ? File.ResolveLinkTarget(ChipPath, returnFinalTarget: true)?.FullName ?? ChipPath : ChipPath);
            return name.StartsWith("gpiochip", StringComparison.Ordinal) && int.TryParse(name[8..], CultureInfo.InvariantCulture, out int number) ? number : -1;
        }
    }

    /// <summary>CHIP:LINE, where the chip is 0, gpiochip0 or a path. Null if it is not that.</summary>
    public static GpioLine? Parse(string text)
    {
        int colon = text.LastIndexOf(':');
        if (colon < 1 || !int.TryParse(text[(colon + 1)..], NumberStyles.None, CultureInfo.InvariantCulture, out int line))
        {
            return null;
        }

        string chip = text[..colon];
        return new GpioLine(chip.All(char.IsAsciiDigit) ? "/dev/gpiochip" + chip : chip.Contains('/', StringComparison.Ordinal) ? chip : "/dev/" + chip, line);
    }

    public override string ToString() => $"line {Line} of {ChipPath}";
}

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
            ("gpio" or "gpio-managed", [_, string line]) when GpioLine.Parse(line) is { } gpio => new(kind, gpio.ChipPath, gpio, fallingEdge),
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
