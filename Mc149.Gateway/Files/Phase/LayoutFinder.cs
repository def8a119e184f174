using System.Text.RegularExpressions;

namespace Mc149.Gateway.Files.Phase;

/// <summary>Finds a log's layout from its first lines. Where they leave a choice, it names the flag.</summary>
internal sealed partial class LayoutFinder
{
    public const int LinesNeeded = 200;

    private const int MostChoices = 10;

    // A counter that writes a decimal comma gives at least so many places.
    private const int LeastDecimals = 6;

    private readonly string name;
    private readonly Cells cells;
    private readonly string?[] header;
    private readonly Unit? titleUnit;
    private readonly string[][] rows;
    private readonly int width;

    /// <param name="name">The file's.</param>
    /// <param name="lines">From the first reading on, without comments or empty ones.</param>
    /// <param name="title">The line before them, which may name the columns.</param>
    public LayoutFinder(string name, List<byte[]> lines, byte[] title)
    {
        this.name = name;
        List<byte[]> data = lines.FindAll(line => line.AsSpan().ContainsAnyInRange((byte)'0', (byte)'9'));
        RefuseThousands(data);
        cells = Cells.For(data, IsCommaInNumbers(data, title));
        string[][] withNumbers = [.. data.Select(cells.Texts).Where(row => row.Any(cell => NumberIn(cell) != null))];
        width = withNumbers.CountBy(row => row.Length).DefaultIfEmpty().MaxBy(alike => alike.Value).Key;
        rows = Array.FindAll(withNumbers, row => row.Length == width);
        string?[][] names = [cells.Texts(title), new Cells((byte)' ').Texts(title), new string[width]];
        header = names.First(one => one.Length == width);
        titleUnit = title.AsSpan().ContainsAny(",;"u8) ? null : Unit.InName(Encoding.UTF8.GetString(title));
    }

    private bool IsRefclocks => width == 9 && IsDateAndTime(0) && IsMostly(4, IsLeapStatus);

    // chrony's tracking.log. Its header has more words than it has columns.
    private bool IsTracking => width >= 11 && IsDateAndTime(0) && IsMostly(7, IsLeapStatus);

    public LogLayout Find(string? column)
    {
        if (IsRefclocks)
        {
            // The raw offset is the clock's own. The cooked one has chrony's corrections in it.
            int offset = column == null ? LogLayout.RawOffsetColumn : ColumnNamed(column);
            return new(cells, offset)
            {
                Time = TimeForm.DateAndTime,
                LabelColumn = 2,
                IsRefclocks = true,
                IsOfDaemon = true,
            };
        }

        int? chosen = column == null ? null : ColumnNamed(column);
        (TimeForm form, int timeColumn, double timeUnit) = FindTime(chosen);
        int timeCells = form switch { TimeForm.None => 0, TimeForm.DayAndSecond => 2, _ => 1 };
        int[] numbers = [.. NumberColumns().Except(Enumerable.Range(timeColumn, timeCells))];
        bool isLoopstats = form == TimeForm.DayAndSecond && width == 7 && numbers.Length == 5;
        if (chosen == null && numbers.Length > 1 && !isLoopstats)
        {
            throw new FailureException($"{name} has several columns of numbers. {Choices(numbers)}");
        }

        int value = chosen ?? numbers.FirstOrDefault();
        bool isTime = width > 1 && IsTimeName(header[value]) && RunsOneWay(value);
        if (chosen == null && isTime && !IsMostly(value, IsFineStamp))
        {
            throw new FailureException($"{name} has numbers only in its column of times.");
        }

        // The daemons' frequency, and its wander or skew.
        bool isPpm = (isLoopstats && value is 3 or 5) || (IsTracking && value is 4 or 5);
        Unit? soleUnit = NumberColumns().Count() == 1 && form == TimeForm.None ? titleUnit : null;
        return new LogLayout(cells, value)
        {
            Time = form,
            TimeColumn = timeColumn,
            TimeUnitSeconds = timeUnit,
            NeedsInterval = form switch
            {
                TimeForm.Count => ValuesIn(timeColumn).All(IsModifiedJulian),
                TimeForm.None => IsYearMonthAndDay() || rows.Any(row => row.Any(TimeOfDay().IsMatch)),
                _ => false,
            },
            IsOfDaemon = isLoopstats,
            LabelColumn = Enumerable.Range(0, width).Where(IsLabel).Cast<int?>().FirstOrDefault(),
            Unit = isPpm ? Unit.Of("ppm") : UnitOf(value) ?? soleUnit,
        };
    }

    private static double? NumberIn(string cell) =>
        WideNumber.TryParse(Encoding.UTF8.GetBytes(cell.Split(' ')[0]), out WideNumber number)
        && (!cell.Contains(' ', StringComparison.Ordinal) || Unit.Of(cell.Split(' ')[^1]) != null)
            ? number.Value
            : null;

    // "1,203" may be one number or two. It is two if the header says so, or if the first counts the lines.
    private static bool IsCommaInNumbers(List<byte[]> data, byte[] title)
    {
        string[] lines = [.. data.Select(Encoding.UTF8.GetString)];
        if (title.Contains((byte)',') || lines.Any(line => line.Contains(", ", StringComparison.Ordinal)))
        {
            return false;
        }

        if (lines.Any(line => line.Contains('.', StringComparison.Ordinal)))
        {
            return 2 * lines.Count(GroupedDigits().IsMatch) > lines.Length;
        }

        if (lines.Any(line => line.Contains(' ', StringComparison.Ordinal)))
        {
            return !lines.Any(line => line.Contains(':', StringComparison.Ordinal));
        }

        string[][] halves = Array.ConvertAll(lines, line => line.Split(','));
        double?[] firsts = Array.ConvertAll(halves, two => NumberIn(two[0]));
        bool countsLines = firsts.Length > 1 && firsts.Zip(firsts[1..]).All(pair => !(pair.Second <= pair.First));
        bool hasDecimals = halves.All(two => two[^1].TakeWhile(char.IsAsciiDigit).Count() >= LeastDecimals);
        return halves.All(two => two.Length <= 2) && (!countsLines || hasDecimals);
    }

    // As in 987 and 1,203. Without one like the first, the second is taken for a fraction.
    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}(,\d{3})*$")]
    private static partial Regex Thousands();

    // As in 10,000,000.012,3 Hz. The unit tells it from columns.
    [GeneratedRegex(@"^[-+]?\d{1,3}(,\d{3})*\.(\d{3},)*\d+ +\p{L}+$")]
    private static partial Regex GroupedDigits();

    // To the nanosecond or finer, as a counter stamps its pulses.
    private static bool IsFineStamp(string cell) => cell.Split('.', ',') is [_, { Length: >= 9 }];

    private static bool IsLeapStatus(string cell) => cell is "N" or "+" or "-" or "?";

    private static bool IsTimeName(string? name) =>
        name != null && TimeName().IsMatch(name) && !name.Contains("interval", StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex(@"^(t\b|t_|time|elapsed|date|m?jd|sec|min|hour|day)", RegexOptions.IgnoreCase)]
    private static partial Regex TimeName();

    [GeneratedRegex(@"\d:\d\d:\d\d")]
    private static partial Regex TimeOfDay();

    private static bool IsModifiedJulian(double day) => day is > 40_000 and < 90_000;

    // By its size: a Unix time in ns, µs, ms or s, or a date in days.
    private static double? TimeUnitOf(double[] times) => times[0] switch
    {
        > 1e18 => 1e-9,
        > 1e15 and < 1e16 => 1e-6,
        > 1e12 and < 1e13 => 1e-3,
        > 1e9 and < 1e10 => 1,
        > 2.44e6 and < 2.49e6 when !times.All(double.IsInteger) => LogLayout.SecondsPerDay,
        var first when IsModifiedJulian(first) && Math.Abs(times[^1] - first) < times.Length / 20.0 =>
            LogLayout.SecondsPerDay,
        _ => null,
    };

    private void RefuseThousands(List<byte[]> data)
    {
        string[] lines = [.. data.Select(line => Encoding.UTF8.GetString(line).Trim('"'))];
        bool isEachGrouped = lines.All(Thousands().IsMatch) && lines.Any(line => line.Contains(','));
        bool hasHundreds = lines.Any(line => line.TrimStart('-', '+').Length == 3);
        if (isEachGrouped && hasHundreds)
        {
            throw new FailureException($"{name} seems to have commas between thousands. Save it without them.");
        }
    }

    private Unit? UnitOf(int column) => Unit.InName(header.ElementAtOrDefault(column) ?? "");

    private double[] ValuesIn(int column) => [.. rows.Select(row => NumberIn(row[column])).OfType<double>()];

    private bool RunsOneWay(int column)
    {
        double[] values = ValuesIn(column);
        int[] signs = [.. values.Zip(values[1..], (one, next) => next.CompareTo(one))];
        int rises = signs.Count(sign => sign > 0);
        int falls = signs.Count(sign => sign < 0);
        return 10 * Math.Min(rises, falls) < rises + falls;
    }

    private bool IsMostly(int column, Func<string, bool> test) =>
        column < width && 2 * rows.Count(row => test(row[column])) > rows.Length;

    private IEnumerable<int> NumberColumns() =>
        Enumerable.Range(0, width).Where(column => IsMostly(column, cell => NumberIn(cell) != null));

    private bool IsDateAndTime(int column) => column + 1 < width
        && !IsMostly(column, cell => NumberIn(cell) != null || cell.Contains(':', StringComparison.Ordinal))
        && 2 * rows.Count(row => LogLayout.SecondsOf($"{row[column]} {row[column + 1]}") != null) > rows.Length;

    private bool IsYearMonthAndDay() => width > 3
        && IsMostly(0, cell => NumberIn(cell) is >= 1970 and < 2200)
        && IsMostly(1, cell => NumberIn(cell) is >= 1 and <= 12)
        && IsMostly(2, cell => NumberIn(cell) is >= 1 and <= 31);

    // A word that is new in nearly every line, as linuxptp's first is, names no channel.
    private bool IsLabel(int column) =>
        IsMostly(column, cell => cell is [var first, ..] && char.IsLetter(first) && Unit.Of(cell) == null)
        && rows.DistinctBy(row => row[column]).Count() <= Math.Max(MostChoices, rows.Length / 2);

    private (TimeForm Form, int Column, double UnitSeconds) FindTime(int? valueColumn)
    {
        for (int column = 0; column < width; column++)
        {
            if (IsDateAndTime(column))
            {
                return (TimeForm.DateAndTime, column, 1);
            }

            if (IsMostly(column, cell => LogLayout.SecondsOf(cell) != null))
            {
                return (TimeForm.Text, column, 1);
            }
        }

        int[] numbers = [.. NumberColumns()];
        if (numbers.Length < 2 || IsYearMonthAndDay())
        {
            return (TimeForm.None, 0, 1);
        }

        double[] firsts = ValuesIn(numbers[0]);
        if (numbers.Length > 2 && firsts.All(double.IsInteger) && TimeUnitOf(firsts) == LogLayout.SecondsPerDay)
        {
            return (TimeForm.DayAndSecond, numbers[0], 1);
        }

        int[] candidates = [.. numbers.Where(column => IsTimeName(header[column])), numbers[0]];
        if (candidates.Where(column => column != valueColumn && RunsOneWay(column)).ToArray() is not [int time, ..])
        {
            return (TimeForm.None, 0, 1);
        }

        double? unit = UnitOf(time) is { Quantity: Quantity.Time } named ? named.Scale : TimeUnitOf(ValuesIn(time));
        return (unit == null ? TimeForm.Count : TimeForm.Number, time, unit ?? 1);
    }

    private int ColumnNamed(string column)
    {
        int at = int.TryParse(column, CultureInfo.InvariantCulture, out int number)
            ? number - 1
            : Array.FindIndex(header, one => column.Equals(one, StringComparison.OrdinalIgnoreCase));
        return at >= 0 && at < width
            ? at
            : throw new FailureException($"{name} has no column {column}. {Choices([.. NumberColumns()])}");
    }

    private string Choices(int[] columns)
    {
        IEnumerable<string> choices =
            columns.Take(MostChoices).Select(column => $"{column + 1} ({header[column] ?? rows[0][column]})");
        return $"Choose one with --column: {string.Join(", ", choices)}.";
    }
}
