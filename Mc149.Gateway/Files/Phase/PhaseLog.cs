using Mc149.Gateway.Files.Captures;

namespace Mc149.Gateway.Files.Phase;

/// <summary>Reads the numbers in logs of a clock: payloads of time, or what a counter, chrony or ntpd writes.</summary>
internal sealed class PhaseLog(PhaseOptions options, Log log)
{
    private const int MostNamed = 10;

    // Counters write 9.91E+37 for none.
    private const double NoReading = 9e37;

    private readonly Range[] cells = new Range[Cells.Most + 1];
    private readonly byte[]? wantedLabel = options.Label == null ? null : Encoding.UTF8.GetBytes(options.Label);
    private byte[]? firstLabel;
    private long? firstOffsetNs;
    private long nextLine;
    private string name = "";

    /// <summary>In seconds; or, if the log gives no times, the number of each reading's line among the data.</summary>
    public List<double> Times { get; } = [];

    public List<WideNumber> Readings { get; } = [];

    /// <summary>The readings that were written like -999 or 9999.9, which may be a logger's mark for none.</summary>
    public HashSet<double> Nines { get; } = [];

    public bool? HasTimes { get; private set; }

    /// <summary>Whether its times are surely times, and no mere count.</summary>
    public bool HasDates { get; private set; }

    /// <summary>What the log itself says that its readings are. They are then scaled to seconds or hertz.</summary>
    public Quantity? Quantity { get; private set; }

    /// <summary>As the log states it.</summary>
    public double? IntervalSeconds { get; private set; }

    public bool ArePayloads => firstOffsetNs != null;

    /// <summary>chrony's and ntpd's offsets are in seconds, and a step of one is the clock's own.</summary>
    public bool IsOfDaemon { get; private set; }

    public long Unreadable { get; private set; }

    public void Read(string path)
    {
        using var file = new CaptureFile(path);
        name = file.Name;
        var reader = new LineReader(file);
        var first = new List<(long Number, byte[] Line)>();
        var preamble = new Preamble();
        while (first.Count < LayoutFinder.LinesNeeded && reader.TryRead(out ReadOnlySpan<byte> whole))
        {
            ReadOnlySpan<byte> content = Content(whole);
            if (first.Count == 0 && !MayBeReading(content))
            {
                preamble.Add(whole.Trim("#% \t,;"u8));
            }
            else if (!content.IsEmpty)
            {
                first.Add((reader.Number, content.ToArray()));
            }
        }

        List<byte[]> columns = [.. first.Select(one => one.Line).Where(line => !line.Contains((byte)'{'))];
        bool arePayloads = 2 * columns.Count < first.Count;
        LogLayout? layout = arePayloads ? null : new LayoutFinder(name, columns, preamble.Title).Find(options.Column);
        if (layout is { Unit: null })
        {
            layout = layout with { Unit = preamble.Unit };
        }

        IntervalSeconds ??= preamble.IntervalSeconds;
        if (layout is { NeedsInterval: true } && (options.IntervalSeconds ?? IntervalSeconds) == null)
        {
            throw new FailureException(
                $"{name} seems to have dates that cannot be read. Give the seconds between readings as --interval.");
        }

        IsOfDaemon |= layout is { IsOfDaemon: true };
        HasDates |= layout?.Time is not (TimeForm.None or TimeForm.Count);
        first.ForEach(one => Take(one.Line, one.Number, layout));
        while (reader.TryRead(out ReadOnlySpan<byte> whole))
        {
            Take(Content(whole), reader.Number, layout);
        }

        if (file.Damage != null)
        {
            log.Say(file.Damage);
        }
    }

    /// <summary>Drops all readings but those at these places, which are in order.</summary>
    public void Keep(int[] places)
    {
        foreach ((int to, int from) in places.Index())
        {
            Times[to] = Times[from];
            Readings[to] = Readings[from];
        }

        Times.RemoveRange(places.Length, Times.Count - places.Length);
        Readings.RemoveRange(places.Length, Readings.Count - places.Length);
    }

    private static ReadOnlySpan<byte> Content(ReadOnlySpan<byte> line)
    {
        int mark = line.IndexOfAny("{#"u8);
        return (mark >= 0 && line[mark] == '#' ? line[..mark] : line).Trim(" \t,;\u001a"u8);
    }

    // Empty if the line has no such column.
    private static ReadOnlySpan<byte> CellAt(int? column, ReadOnlySpan<byte> line, ReadOnlySpan<Range> cells) =>
        column < cells.Length ? line[cells[column.Value]] : default;

    private static bool IsNines(ReadOnlySpan<byte> cell)
    {
        if (cell.TrimStart("-+"u8) is not [(byte)'9', (byte)'9', ..] digits)
        {
            return false;
        }

        ReadOnlySpan<byte> significant = digits.Contains((byte)'.') ? digits.TrimEnd((byte)'0') : digits;
        return !significant.ContainsAnyExcept("9."u8);
    }

    // Not a header such as "Time,Channel 1", nor a statement such as "Tau: 10".
    private static bool MayBeReading(ReadOnlySpan<byte> line)
    {
        int digits = 0;
        foreach (byte next in line)
        {
            digits += char.IsAsciiDigit((char)next) ? 1 : 0;
        }

        bool startsWithDigit = line.TrimStart("\"'+-.[ \t"u8) is [>= (byte)'0' and <= (byte)'9', ..];
        bool isStatement = line.IndexOf(": "u8) is >= 0 and int colon
            && !line[..colon].ContainsAnyInRange((byte)'0', (byte)'9');
        return startsWithDigit || line.Contains((byte)'{') || (digits > 5 && !isStatement);
    }

    private void Take(ReadOnlySpan<byte> line, long number, LogLayout? layout)
    {
        if (line.IsEmpty)
        {
            return;
        }

        bool isRead = layout == null ? TakePayload(line) : TakeCells(line, layout);
        if (!isRead && ++Unreadable <= MostNamed)
        {
            log.Say($"{name}: line {number} is no {(layout == null ? "payload of time" : "number")}, and is left out.");
        }
    }

    private bool TakeCells(ReadOnlySpan<byte> line, LogLayout layout)
    {
        ReadOnlySpan<Range> found = cells.AsSpan(0, layout.Cells.Split(line, cells.AsSpan(0, layout.Width)));
        bool isRepeat = layout.IsRefclocks && CellAt(LogLayout.RawOffsetColumn, line, found).SequenceEqual("-"u8);
        ReadOnlySpan<byte> cell = CellAt(layout.ValueColumn, line, found);
        ReadOnlySpan<byte> next = CellAt(layout.ValueColumn + 1, line, found);
        if (cell.IndexOf((byte)' ') is > 0 and int space)
        {
            next = cell[(space + 1)..];
            cell = cell[..space];
        }

        if (isRepeat || !WideNumber.TryParse(cell, out WideNumber reading))
        {
            // A header takes no interval, but a reading that is lost does.
            bool isHeader = Readings.Count == 0 || layout.Time != TimeForm.None;
            nextLine += isHeader ? 0 : 1;
            return isRepeat || (isHeader && line[0] is not (>= (byte)'0' and <= (byte)'9'));
        }

        if (!IsWanted(CellAt(layout.LabelColumn, line, found)))
        {
            return true;
        }

        if ((layout.Time == TimeForm.None ? nextLine++ : layout.TimeIn(line, found)) is not { } time)
        {
            return false;
        }

        // A counter may change its unit from line to line.
        bool mayBeUnit = next is [_] or [_, .., (byte)'s' or (byte)'z' or (byte)'m' or (byte)'b'] && next.Length <= 4;
        Unit? ownUnit = mayBeUnit ? Unit.Of(Encoding.UTF8.GetString(next)) : null;
        Unit? unit = ownUnit ?? layout.Unit;
        if (Math.Abs(reading.Value) < NoReading)
        {
            bool isScaled = options.UnitSeconds == null
                ? unit is { Scale: not 1 }
                : ownUnit?.Quantity == Phase.Quantity.Time;
            Quantity = isScaled || unit?.Quantity != Phase.Quantity.Time ? unit?.Quantity : null;
            WideNumber scaled = isScaled ? new WideNumber(0, reading.Value * unit!.Scale) : reading;
            if (IsNines(cell))
            {
                Nines.Add(scaled.Value);
            }

            Add(time, isTimed: layout.Time != TimeForm.None, scaled);
        }

        return true;
    }

    private bool IsWanted(ReadOnlySpan<byte> label)
    {
        if (wantedLabel != null)
        {
            return label.SequenceEqual(wantedLabel);
        }

        if (label.IsEmpty || label.SequenceEqual(firstLabel ??= label.ToArray()))
        {
            return true;
        }

        // A label that is cut short is that of the last line of a log that was broken off.
        if (firstLabel.AsSpan().StartsWith(label))
        {
            return true;
        }

        throw new FailureException($"{name} has readings of both {Encoding.UTF8.GetString(firstLabel)} and "
            + $"{Encoding.UTF8.GetString(label)}. Choose one with --label.");
    }

    private bool TakePayload(ReadOnlySpan<byte> line)
    {
        try
        {
            JsonNode payload = JsonNode.Parse(line[Math.Max(0, line.IndexOf((byte)'{'))..]) ?? new JsonObject();
            if ((long?)payload["ppsOffsetNs"] is not { } offsetNs)
            {
                return payload["time"] != null;
            }

            var time = DateTimeOffset.Parse((string?)payload["time"] ?? "", CultureInfo.InvariantCulture);
            Quantity = Phase.Quantity.Time;
            firstOffsetNs ??= offsetNs;
            Add(time.ToUnixTimeSeconds(), isTimed: true, new WideNumber(0, (offsetNs - firstOffsetNs.Value) / 1e9));
            return true;
        }
        catch (Exception failure) when (JsonText.IsMalformed(failure))
        {
            return false;
        }
    }

    private void Add(double time, bool isTimed, WideNumber reading)
    {
        HasTimes ??= isTimed;
        if (isTimed != HasTimes)
        {
            throw new FailureException($"{name} is of another form than the file before: only one of them has times.");
        }

        // A time of day, or a count of its seconds, begins anew at midnight.
        bool mayWrap = isTimed && Times.Count > 0 && time < LogLayout.SecondsPerDay;
        if (mayWrap && Times[^1] - time > 0.9 * LogLayout.SecondsPerDay)
        {
            time += LogLayout.SecondsPerDay * Math.Round((Times[^1] - time) / LogLayout.SecondsPerDay);
        }

        Times.Add(time);
        Readings.Add(reading);
    }
}
