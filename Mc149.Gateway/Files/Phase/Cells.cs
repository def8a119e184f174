namespace Mc149.Gateway.Files.Phase;

/// <summary>Splits a line of a log into its cells.</summary>
/// <param name="separator">A comma, a semicolon or a tab; or a space for any run of blanks.</param>
internal readonly struct Cells(byte separator)
{
    public const int Most = 64;

    private static ReadOnlySpan<byte> Padding => " \t\"'[]"u8;

    /// <summary>The first of the usual separators that most lines have.</summary>
    public static Cells For(List<byte[]> lines, bool isCommaInNumbers)
    {
        foreach (byte candidate in isCommaInNumbers ? ";\t"u8 : ";\t,"u8)
        {
            if (2 * lines.Count(line => line.Contains(candidate)) > lines.Count)
            {
                return new Cells(candidate);
            }
        }

        return new Cells((byte)' ');
    }

    /// <summary>Fills in as many as there is room for, and says how many.</summary>
    public int Split(ReadOnlySpan<byte> line, Span<Range> cells)
    {
        int count = 0;
        for (int start = 0; start <= line.Length && count < cells.Length;)
        {
            ReadOnlySpan<byte> rest = line[start..];
            int length = separator == ' ' ? rest.IndexOfAny(" \t"u8) : rest.IndexOf(separator);
            ReadOnlySpan<byte> cell = length < 0 ? rest : rest[..length];
            int first = start + cell.Length - cell.TrimStart(Padding).Length;
            if (separator != ' ' || !cell.IsEmpty)
            {
                cells[count++] = first..(first + cell.Trim(Padding).Length);
            }

            start += cell.Length + 1;
        }

        return count;
    }

    public string[] Texts(byte[] line)
    {
        var cells = new Range[Most];
        return [.. cells.Take(Split(line, cells)).Select(cell => Encoding.UTF8.GetString(line.AsSpan(cell)))];
    }
}
