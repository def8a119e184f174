namespace Mc149.Gateway.Platform;

/// <summary>One line for each event. Time stamps are the journal's job.</summary>
internal sealed class Log(Action<string> write)
{
    private const int MostWaitingLines = 1000;

    private volatile WorkQueue? background;
    private int skippedLines;

    public static Log Default { get; } = ToStderr("mc149");

    public static Log Silent { get; } = new(_ => { });

    /// <summary>Hears each line too.</summary>
    public event Action<string>? Said;

    public static Log ToStderr(string name) =>
        new(line => Libc.WriteAll(2, Encoding.UTF8.GetBytes($"{name}: {line}\n")));

    /// <summary>Text from outside cannot start a line of its own, or steer a terminal.</summary>
    public static string OneLine(string text) => text.Any(char.IsControl) ? string.Concat(text.Select(Escaped)) : text;

    /// <summary>
    /// From now on no caller waits for the reader of the log, which may have stalled. Lines go out from a thread.
    /// </summary>
    public void WriteInBackground()
    {
        if (background == null)
        {
            background = new WorkQueue("log");
            AppDomain.CurrentDomain.ProcessExit += (_, _) => background.Finish();
        }
    }

    public void Say(string text)
    {
        string line = OneLine(text);
        Said?.Invoke(line);
        if (background == null)
        {
            write(line);
        }
        else if (background.Waiting < MostWaitingLines)
        {
            background.Add(() => WriteLate(line));
        }
        else
        {
            Interlocked.Increment(ref skippedLines);
        }
    }

    private void WriteLate(string line)
    {
        write(line);
        if (background!.Waiting == 0 && Interlocked.Exchange(ref skippedLines, 0) is > 0 and int skipped)
        {
            write($"{skipped} lines are missing here, since the log was not being read.");
        }
    }

    private static string Escaped(char c) => char.IsControl(c) ? $"\\x{(int)c:x2}" : c.ToString();
}

/// <summary>A fault that is met again at every retry, and worth saying once.</summary>
internal sealed class RecurringFault(Log log)
{
    private string? said;

    public void Raise(string line)
    {
        if (Interlocked.Exchange(ref said, line) != line)
        {
            log.Say(line);
        }
    }

    public void Clear() => said = null;
}
