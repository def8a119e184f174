namespace Mc149.Gateway.Platform;

internal static class CsvCell
{
    /// <summary>
    /// Text that stays text. A spreadsheet would take some signs in front for a formula, even in quotes.
    /// </summary>
    public static string Of(string text)
    {
        string safe = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        bool isPlain = safe.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_');
        return isPlain ? safe : $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }
}
