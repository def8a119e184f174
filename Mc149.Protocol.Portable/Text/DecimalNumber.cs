namespace Mc149.Protocol.Portable.Text;

/// <summary>Numbers as users write them, the same in every locale and on every runtime.</summary>
internal static class DecimalNumber
{
    /// <summary>Reads such forms as 12, -0.5 and 1e3.</summary>
    public static bool TryParse(string text, out double number)
    {
        string[] parts = text.Trim().ToLower().Split('e');
        double exponent = 0;
        bool isNumber = TryParsePlain(parts[0], out number)
            && (parts.Length == 1 || (parts.Length == 2 && TryParsePlain(parts[1], out exponent)))
            && exponent is > -30 and < 30 && exponent == (int)exponent;
        number = isNumber ? Shift(number, (int)exponent) : 0;
        return isNumber;
    }

    /// <summary>The nearest count of 10^-decimals.</summary>
    public static long Scale(double number, int decimals) =>
        (long)(Shift(number, decimals) + (number < 0 ? -0.5 : 0.5));

    public static string Text(long value, int decimals)
    {
        var json = new JsonWriter();
        json.Digits(value, decimals);
        return new Utf8Text(json.Bytes, 0, json.Length).ToString();
    }

    private static bool TryParsePlain(string text, out double number)
    {
        int digits = 0;
        int point = -1;
        number = 0;
        for (int at = text.Length > 0 && text[0] is '-' or '+' ? 1 : 0; at < text.Length; at++)
        {
            if (text[at] is >= '0' and <= '9' && digits++ < 40)
            {
                number = (number * 10) + (text[at] - '0');
            }
            else if (text[at] == '.' && point < 0)
            {
                point = digits;
            }
            else
            {
                return false;
            }
        }

        number = digits > 0 ? Shift(text[0] == '-' ? -number : number, point < 0 ? 0 : point - digits) : 0;
        return digits > 0;
    }

    private static double Shift(double number, int places)
    {
        double factor = 1;
        for (int i = 0; i < places || i < -places; i++)
        {
            factor *= 10;
        }

        return places < 0 ? number / factor : number * factor;
    }
}
