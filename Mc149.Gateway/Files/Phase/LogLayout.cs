namespace Mc149.Gateway.Files.Phase;

/// <summary>How a log gives the time of each reading.</summary>
internal enum TimeForm
{
    /// <summary>It gives none, so each line is one interval.</summary>
    None,

    /// <summary>A number that may only count the lines.</summary>
    Count,

    /// <summary>A number in a known unit.</summary>
    Number,

    /// <summary>A whole modified Julian date, and in the next cell the second of that day, as ntpd writes it.</summary>
    DayAndSecond,

    /// <summary>A date and time, or a time of day.</summary>
    Text,

    /// <summary>A date, and in the next cell the time, as chrony writes it.</summary>
    DateAndTime,
}

/// <summary>Where in a line its reading, its time and its label stand. Columns count from 0.</summary>
internal sealed record LogLayout(Cells Cells, int ValueColumn)
{
    public const double SecondsPerDay = 86_400;

    /// <summary>In chrony's refclocks.log.</summary>
    public const int RawOffsetColumn = 6;

    public TimeForm Time { get; init; }

    public int TimeColumn { get; init; }

    public double TimeUnitSeconds { get; init; } = 1;

    /// <summary>Of a word that names the channel or the clock.</summary>
    public int? LabelColumn { get; init; }

    /// <summary>Of the readings, as the header says.</summary>
    public Unit? Unit { get; init; }

    /// <summary>In chrony's refclocks.log, a dash for the raw offset marks a line that repeats others.</summary>
    public bool IsRefclocks { get; init; }

    /// <summary>Whether chrony or ntpd wrote it, and no counter.</summary>
    public bool IsOfDaemon { get; init; }

    /// <summary>Whether it has times in a form that is not read, so that one second would be a wrong guess.</summary>
    public bool NeedsInterval { get; init; }

    /// <summary>How many cells of a line matter.</summary>
    public int Width => 1 + Math.Max(Math.Max(ValueColumn + 1, LabelColumn ?? 0), TimeColumn + 1);

    public static double? SecondsOf(string text)
    {
        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal;
        bool isTime = text.Contains(':', StringComparison.Ordinal) && char.IsAsciiDigit(text[0]);
        if (isTime && TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out TimeSpan ofDay))
        {
            return ofDay.TotalSeconds;
        }

        // With dots, the day comes first.
        if (isTime && text.Split('.', 3) is [{ Length: <= 2 } day, { Length: <= 2 } month, var rest])
        {
            text = $"{month}/{day}/{rest}";
        }

        return isTime && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, Utc, out DateTimeOffset time)
            ? (time - DateTimeOffset.UnixEpoch).TotalSeconds
            : null;
    }

    /// <summary>Null if it cannot be read.</summary>
    public double? TimeIn(ReadOnlySpan<byte> line, ReadOnlySpan<Range> cells)
    {
        int last = TimeColumn + (Time is TimeForm.DayAndSecond or TimeForm.DateAndTime ? 1 : 0);
        if (last >= cells.Length)
        {
            return null;
        }

        if (Time is TimeForm.Text or TimeForm.DateAndTime)
        {
            string date = Time == TimeForm.Text ? "" : Encoding.UTF8.GetString(line[cells[TimeColumn]]) + " ";
            return SecondsOf(date + Encoding.UTF8.GetString(line[cells[last]]));
        }

        if (!WideNumber.TryParse(line[cells[TimeColumn]], out WideNumber first)
            || !WideNumber.TryParse(line[cells[last]], out WideNumber second) || !double.IsFinite(first - second))
        {
            return null;
        }

        return Time == TimeForm.DayAndSecond
            ? (first.Value * SecondsPerDay) + second.Value
            : first.Value * TimeUnitSeconds;
    }
}
