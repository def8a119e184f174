namespace Mc149.Gateway.Service;

/// <summary>
/// The last lines of the log, each with the host's time. They outlast a restart, so that its cause can be asked for.
/// </summary>
internal sealed class LogFile
{
    public const int MostLines = 500;

    private const int LongestLine = 500;

    // Twice as many lines as are kept, each of the greatest length in the widest characters.
    private const int MostBytes = 2 * MostLines * 4 * (LongestLine + 10);
    private const string Title = "mc149 log, version 1";

    private readonly Log log;
    private readonly BackgroundFile file;
    private readonly Queue<string> lines = new();

    // Once so many have been added, the file is written anew with only the last.
    private int roomLines;

    public LogFile(string path, Log log)
    {
        this.log = log;
        file = new BackgroundFile(path);
        try
        {
            string text = Encoding.UTF8.GetString(DurableFile.Read(path, MostBytes) ?? []);
            foreach (string line in text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1))
            {
                Keep(Log.OneLine(line));
            }
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            // The log begins anew.
        }

        Add("the gateway starts, as version " + Product.Version);
        log.Said += Add;

        // A crash is logged after all else has been closed.
        AppDomain.CurrentDomain.ProcessExit += (_, _) => file.Finish();
    }

    public string[] Last(int count)
    {
        lock (lines)
        {
            return [.. lines.TakeLast(count)];
        }
    }

    public void Finish()
    {
        Add("the gateway stops");
        file.Finish();
    }

    /// <summary>Another takes its place, so it is to hear no more.</summary>
    public void Detach() => log.Said -= Add;

    private void Add(string said)
    {
        lock (lines)
        {
            string line = Keep($"{Dates.StampOf(DateTime.UtcNow)} {said}");
            if (roomLines-- > 0)
            {
                file.Append(Encoding.UTF8.GetBytes(line + "\n"));
            }
            else
            {
                roomLines = MostLines;
                file.Replace(Encoding.UTF8.GetBytes(string.Join('\n', [Title, .. lines, ""])));
            }
        }
    }

    private string Keep(string line)
    {
        if (line.Length > LongestLine)
        {
            line = string.Concat(line.EnumerateRunes().Take(LongestLine)) + "…";
        }

        lines.Enqueue(line);
        if (lines.Count > MostLines)
        {
            lines.Dequeue();
        }

        return line;
    }
}
