namespace Mc149.Gateway.Receiver.Gpio;

/// <summary>A line of a GPIO chip.</summary>
internal sealed record GpioLine(string ChipPath, int Line)
{
    private const string ChipPrefix = "gpiochip";

    /// <summary>The N of gpiochipN, following any link; -1 if it has no such name.</summary>
    public int ChipNumber
    {
        get
        {
            FileSystemInfo? target = File.Exists(ChipPath)
                ? File.ResolveLinkTarget(ChipPath, returnFinalTarget: true)
                : null;
            string name = Path.GetFileName(target?.FullName ?? ChipPath);
            if (!name.StartsWith(ChipPrefix, StringComparison.Ordinal))
            {
                return -1;
            }

            return int.TryParse(name[ChipPrefix.Length..], CultureInfo.InvariantCulture, out int number) ? number : -1;
        }
    }

    /// <summary>CHIP:LINE, where the chip is 0, gpiochip0 or a path. Null if it is not that.</summary>
    public static GpioLine? Parse(string text)
    {
        int colon = text.LastIndexOf(':');
        string digits = text[(colon + 1)..];
        return colon >= 1 && int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int line)
            ? new GpioLine(PathOf(text[..colon]), line)
            : null;
    }

    public override string ToString() => $"line {Line} of {ChipPath}";

    private static string PathOf(string chip)
    {
        string name = chip.All(char.IsAsciiDigit) ? ChipPrefix + chip : chip;
        return name.Contains('/', StringComparison.Ordinal) ? name : "/dev/" + name;
    }
}
