using System.Text.RegularExpressions;

namespace Mc149.Gateway.Files.Phase;

/// <summary>The comments and other text before a log's first reading.</summary>
internal sealed partial class Preamble
{
    /// <summary>Its last line, which may name the columns.</summary>
    public byte[] Title { get; private set; } = [];

    /// <summary>As in "Units: us".</summary>
    public Unit? Unit { get; private set; }

    /// <summary>As in "Tau: 10" or "Sample interval = 10 s".</summary>
    public double? IntervalSeconds { get; private set; }

    public void Add(ReadOnlySpan<byte> line)
    {
        string text = Encoding.UTF8.GetString(line);
        if (Statement().Match(text) is not { Success: true } stated)
        {
            // A rule names nothing, nor does a first reading whose time is spoilt.
            bool hasNumber = text.Split(',', ';', '\t').Any(cell => cell.Trim() is [>= '0' and <= '9', ..]);
            if (text.Any(char.IsLetter) && !hasNumber)
            {
                Title = line.ToArray();
            }
        }
        else if (WideNumber.TryParse(Encoding.UTF8.GetBytes(stated.Groups["number"].Value), out WideNumber number))
        {
            double seconds = number.Value * (Unit.Of(stated.Groups["unit"].Value)?.Scale ?? 1);
            if (seconds is >= 1e-6 and <= 1e7)
            {
                IntervalSeconds = seconds;
            }
        }
        else if (Unit.InName(stated.Groups["unit"].Value) is { } named)
        {
            Unit = named;
        }
    }

    [GeneratedRegex(
        @"(^\W*(units?|type)|(tau0?|interval)\s*(?=[:=]\s*\d))\s*[:=]\s*(?<number>\d[\d.,e+-]*)?\s*(?<unit>\S*)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Statement();
}
