namespace Mc149.Gateway.Files.Phase;

/// <summary>Finds a log's layout from its first lines. Where they leave a choice, it names the flag.</summary>
internal sealed class LayoutFinder
{
    public const int LinesNeeded = 200;

    private const double FirstDay = 40_000;
    private const double LastDay = 90_000;

    // A counter that writes a decimal comma gives at least so many places.
    private const int LeastDecimals = 6;

    private readonly string name;
    private readonly Cells cells;
    private readonly string[] header;
    private readonly string[][] rows;
    private readonly int width;

    /// <param name="name">The file's.</param>
    /// <param name="lines">Without comments or empty ones.</param>
    /// <param name="comment">The last comment before them, which may name the columns.</param>
    public LayoutFinder(string name, List<byte[]> lines, byte[] comment)
    {
        this.name = name;
        List<byte[]> data = lines.FindAll(line => line.AsSpan().ContainsAnyInRange((byte)'0', (byte)'9'));
        byte[] title = lines.TakeWhile(line => !StartsWithDigit(line)).LastOrDefault() ?? comment;
        cells = Cells.For(data, IsCommaDecimal(data, title));
        string[][] withNumbers = [.. data.Select(cells.Texts).Where(row => row.Any(cell => NumberIn(cell) != null))];
        width = withNumbers.CountBy(row => row.Length).DefaultIfEmpty().MaxBy(alike => alike.Value).Key;
        rows = Array.FindAll(withNumbers, row => row.Length == width);
        header = width == 1 ? [Encoding.UTF8.GetString(title)] : cells.Texts(title);
    }

    private bool IsRefclocks =>
        width == 9 && IsDateAndTime(0) && IsMostly(4, cell => cell is "N" or "+" or "-" or "?");

    public LogLayout Find(string? column)
    {
        if (IsRefclocks)
        {
            int offset = column == null ? 7 : ColumnNamed(column);
            return new(cells, offset) { Time = TimeForm.DateAndTime, LabelColumn = 2, IsRefclocks = true };
        }

        int? chosen = column == null ? null : ColumnNamed(column);
        (TimeForm form, int timeColumn) = FindTime(chosen);
        int timeCells = form switch { TimeForm.None => 0, TimeForm.DayAndSecond => 2, _ => 1 };
        int[] numbers = [.. NumberColumns().Except(Enumerable.Range(timeColumn, timeCells))];
        bool isLoopstats = form == TimeForm.DayAndSecond && width == 7 && numbers.Length == 5;
        if (chosen == null && numbers.Length > 1 && !isLoopstats)
        {
            throw new FailureException($"{name} has several columns of numbers. {Choices(numbers)}");
        }

        int value = chosen ?? numbers.FirstOrDefault();
        return new LogLayout(cells, value)
        {
            Time = form,
            TimeColumn = timeColumn,
            LabelColumn = Enumerable.Range(0, width).Where(IsLabel).Cast<int?>().FirstOrDefault(),
            UnitSeconds = header.Length == width ? UnitInName(header.ElementAtOrDefault(value) ?? "") : null,
        };
    }

    private static bool StartsWithDigit(byte[] line) =>
        line.AsSpan().TrimStart("\"'+-. \t"u8) is [>= (byte)'0' and <= (byte)'9', ..];

    private static double? NumberIn(string cell) =>
        WideNumber.TryParse(Encoding.UTF8.GetBytes(cell.Split(' ')[0]), out WideNumber number)
        && (!cell.Contains(' ', StringComparison.Ordinal) || PhaseOptions.UnitOf(cell.Split(' ')[^1]) != null)
            ? number.Value
            : null;

    // "1,203" may be one number or two. It is two if the header says so, or if the first counts the lines.
    private static bool IsCommaDecimal(List<byte[]> data, byte[] title)
    {
        string[][] halves = [.. data.Where(StartsWithDigit).Select(line => Encoding.UTF8.GetString(line).Split(','))];
        string[] lines = [.. halves.Select(parts => string.Join(',', parts))];
        bool hasPoints = lines.Any(line => line.Contains('.', StringComparison.Ordinal));
        if (hasPoints || title.Contains((byte)',') || lines.Any(line => line.Contains(", ", StringComparison.Ordinal)))
        {
            return false;
        }

        if (halves.Any(parts => parts.Length > 2))
        {
            return lines.Any(line => line.Contains(' ', StringComparison.Ordinal));
        }

        double?[] firsts = [.. halves.Select(two => NumberIn(two[0]))];
        bool countsLines = firsts.Length > 1 && firsts.Zip(firsts[1..]).All(pair => !(pair.Second <= pair.First));
        return !countsLines || halves.All(two => two[^1].TakeWhile(char.IsAsciiDigit).Count() >= LeastDecimals);
    }

    // As in offset_ns, "Phase (ns)" or offsetNs.
    private static double? UnitInName(string columnName)
    {
        string[] words = columnName.Split(" _()[]/\"".ToCharArray(), StringSplitOptions.RemoveEmptyEntries);
        if (words is not [.., string last])
        {
            return null;
        }

        bool endsInUnit = last is [.., >= 'a' and <= 'z', >= 'A' and <= 'Z', 's'];
        return PhaseOptions.UnitOf(endsInUnit ? last[^2..] : last);
    }

    private bool IsMostly(int column, Func<string, bool> test) =>
        column < width && 2 * rows.Count(row => test(row[column])) > rows.Length;

    private IEnumerable<int> NumberColumns() =>
        Enumerable.Range(0, width).Where(column => IsMostly(column, cell => NumberIn(cell) != null));

    private bool IsDateAndTime(int column) => column + 1 < width
        && !IsMostly(column, cell => NumberIn(cell) != null || cell.Contains(':', StringComparison.Ordinal))
        && 2 * rows.Count(row => LogLayout.SecondsOf($"{row[column]} {row[column + 1]}") != null) > rows.Length;

    private bool IsLabel(int column) =>
        IsMostly(column, cell => cell is [var first, ..] && char.IsLetter(first) && PhaseOptions.UnitOf(cell) == null);

    private (TimeForm Form, int Column) FindTime(int? valueColumn)
    {
        for (int column = 0; column < width; column++)
        {
            if (IsDateAndTime(column))
            {
                return (TimeForm.DateAndTime, column);
            }

            if (IsMostly(column, cell => LogLayout.SecondsOf(cell) != null))
            {
                return (TimeForm.Text, column);
            }
        }

        if (NumberColumns().ToArray() is not [int first, _, .. var others] || first == valueColumn)
        {
            return (TimeForm.None, 0);
        }

        double[] values = [.. rows.Select(row => NumberIn(row[first])).OfType<double>()];
        bool areDays = values.All(value => value is > FirstDay and < LastDay)
            && values[^1] - values[0] < rows.Length / 20.0;
        if (areDays && values.All(double.IsInteger) && others.Length > 0)
        {
            return (TimeForm.DayAndSecond, first);
        }

        bool rises = 4 * values.Zip(values[1..]).Count(pair => pair.Second > pair.First) >= 3 * (values.Length - 1);
        return (!rises ? TimeForm.None : areDays ? TimeForm.Days : TimeForm.Seconds, first);
    }

    private int ColumnNamed(string column)
    {
        int at = int.TryParse(column, CultureInfo.InvariantCulture, out int number)
            ? number - 1
            : Array.FindIndex(header, one => one.Equals(column, StringComparison.OrdinalIgnoreCase));
        return at >= 0 && at < width
            ? at
            : throw new FailureException($"{name} has no column {column}. {Choices([.. NumberColumns()])}");
    }

    private string Choices(int[] columns)
    {
        IEnumerable<string> choices = columns.Select(column =>
            $"{column + 1} ({(header.Length == width ? header[column] : rows[0][column])})");
        return $"Choose one with --column: {string.Join(", ", choices)}.";
    }
}
