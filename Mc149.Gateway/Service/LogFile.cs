namespace Mc149.Gateway.Service;

/// <summary>
/// The last lines of the log, each with the host's time. They outlast a restart, so that its cause can be asked for.
/// </summary>
internal sealed class LogFile
{
    public const int MostLines = 500;

    private const int LongestLine = 500;
    private const string Title = "mc149 log, version 1";

    private readonly StateFile file;
    private readonly Queue<string> lines = new();

    // Once so many have been added, the file is written anew with only the last.
    private int roomLines;

    public LogFile(string path, Log log)
    {
        file = new StateFile(path);
        try
        {
            File.ReadLines(path).Skip(1).TakeLast(MostLines).ToList().ForEach(line => Keep(Log.OneLine(line)));
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            // A first start has none.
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
                file.Save(Encoding.UTF8.GetBytes(string.Join('\n', [Title, .. lines, ""])));
            }
        }
    }

    private string Keep(string line)
    {
        line = line.Length > LongestLine ? string.Concat(line.EnumerateRunes().Take(LongestLine)) + "…" : line;
        lines.Enqueue(line);
        if (lines.Count > MostLines)
        {
            lines.Dequeue();
        }

        return line;
    }
}
