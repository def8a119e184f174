using System.Buffers.Text;

namespace Mc149.Gateway.Files.Phase;

/// <summary>A number in two parts, since a time stamp to the picosecond has more digits than a double holds.</summary>
internal readonly record struct WideNumber(long Whole, double Rest)
{
    private const int LongestBytes = 64;

    public double Value => Whole + Rest;

    public static double operator -(WideNumber one, WideNumber other) =>
        (double)(one.Whole - other.Whole) + (one.Rest - other.Rest);

    /// <summary>Takes a decimal comma too, commas that group digits beside a point, and a true minus sign.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out WideNumber number)
    {
        number = default;
        if (text.Length is 0 or > LongestBytes)
        {
            return false;
        }

        if (text.Contains((byte)',') || text.StartsWith("−"u8))
        {
            string plain = Encoding.UTF8.GetString(text).Replace('−', '-')
                .Replace(",", text.Contains((byte)'.') ? "" : ".", StringComparison.Ordinal);
            return TryParse(Encoding.UTF8.GetBytes(plain), out number);
        }

        // Below 10, a double holds all that a counter gives.
        int point = text.IndexOf((byte)'.');
        int wholeLength = point < 0 ? text.Length : point;
        if (wholeLength > 1 && !text.ContainsAny("eE"u8)
            && Utf8Parser.TryParse(text, out long whole, out int used) && used == wholeLength && whole != 0)
        {
            double fraction = 0;
            bool isRead = wholeLength >= text.Length - 1 || TryParseAll(text[point..], out fraction);
            number = new WideNumber(whole, whole < 0 ? -fraction : fraction);
            return isRead;
        }

        bool isNumber = TryParseAll(text, out double value);
        number = new WideNumber(0, value);
        return isNumber;
    }

    private static bool TryParseAll(ReadOnlySpan<byte> text, out double value) =>
        Utf8Parser.TryParse(text, out value, out int used) && used == text.Length;
}
