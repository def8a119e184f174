namespace Mc149.Gateway.Platform;

/// <summary>One line for each event. Time stamps are the journal's job.</summary>
internal sealed class Log(Action<string> write)
{
    public static Log Default { get; } = ToStderr("mc149");

    /// <summary>Hears each line too.</summary>
    public event Action<string>? Said;

    public static Log ToStderr(string name) =>
        new(line => Libc.WriteAll(2, Encoding.UTF8.GetBytes($"{name}: {line}\n")));

    /// <summary>Text from outside cannot start a line of its own, or steer a terminal.</summary>
    public static string OneLine(string text) => text.Any(char.IsControl) ? string.Concat(text.Select(Escaped)) : text;

    public void Say(string line)
    {
        write(OneLine(line));
        Said?.Invoke(OneLine(line));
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
