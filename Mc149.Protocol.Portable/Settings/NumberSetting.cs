using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Settings;

/// <summary>A number within a range. Its value counts units of 10^-<see cref="Decimals"/>.</summary>
/// <param name="name">Its name.</param>
/// <param name="least">The lower end of the range.</param>
/// <param name="most">The upper end.</param>
/// <param name="unit">Such as "seconds"; empty for a plain number.</param>
/// <param name="help">Its help.</param>
public sealed class NumberSetting(string name, double least, double most, string unit, string help)
    : Setting(name, unit.Length == 0 ? "N" : unit.ToUpper(), help)
{
    /// <summary>The places after the point that its value keeps.</summary>
    public int Decimals { get; init; }

    /// <summary>Whether 0 or "off" is allowed too, and switches something off.</summary>
    public bool CanBeOff { get; init; }

    /// <summary>The only values that are allowed, if not the whole range is.</summary>
    public string[]? Only { get; init; }

    /// <summary>The error text for a wrong value, to follow the name.</summary>
    public override string Rule
    {
        get
        {
            string range = Text(least) + " to " + Text(most);
            string kind = Decimals == 0 ? "a whole number" : "a number";
            string rule = unit.Length == 0 ? kind + " from " + range : range + " " + unit;
            return "must be " + (Only == null ? rule : Listed(Only, "or"))
                + (CanBeOff && least > 0 ? ", or 0 for none" : "");
        }
    }

    /// <summary>Gives the count of units; null if the text breaks the rule.</summary>
    public override object? Parse(string text)
    {
        bool isNumber = DecimalNumber.TryParse(text, out double number);
        if (CanBeOff && (isNumber ? number == 0 : text.ToLower() == "off"))
        {
            return 0L;
        }

        if (!isNumber || number < least || number > most)
        {
            return null;
        }

        long value = DecimalNumber.Scale(number, Decimals);
        bool isFractionOfACount = Decimals == 0 && unit.Length == 0 && value != number;
        return isFractionOfACount || (Only != null && IndexIn(Only, Text(number)) < 0) ? null : value;
    }

    /// <summary>A value in the setting's own unit.</summary>
    public double InUnits(long value) => (double)value / DecimalNumber.Scale(1, Decimals);

    internal override void Write(JsonWriter json, SettingValues values) => json.Number(Name, values[this], Decimals);

    private string Text(double number) => DecimalNumber.Text(DecimalNumber.Scale(number, Decimals), Decimals);
}
