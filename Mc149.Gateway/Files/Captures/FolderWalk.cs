namespace Mc149.Gateway.Files.Captures;

/// <summary>Lists a folder's files to any depth, each once, with part2 before part10. Links are followed.</summary>
/// <param name="passOver">Takes the reason for each entry that is left out. It starts with the entry's name.</param>
internal sealed class FolderWalk(Action<string> passOver)
{
    private readonly HashSet<(long Device, long Inode)> seen = [];

    public List<string> Files(string folder)
    {
        var files = new List<string>();
        var pending = new Stack<string>([folder]);
        while (pending.TryPop(out string? path))
        {
            if (FileStatus.Of(path) is not { } status)
            {
                passOver($"{path} cannot be reached. Check where it points, and who may enter its folder.");
            }
            else if (!seen.Add(status.Identity))
            {
                passOver($"{path} is a second name for what has been taken already.");
            }
            else if (status.IsPlainFile)
            {
                files.Add(path);
            }
            else if (Directory.Exists(path))
            {
                Array.ForEach(EntriesLastFirst(path), pending.Push);
            }
            else
            {
                passOver($"{path} is a device, a pipe or a socket. Name it by itself to read it.");
            }
        }

        return files;
    }

    private static string WithPaddedNumbers(string path)
    {
        var padded = new StringBuilder();
        for (ReadOnlySpan<char> rest = Path.GetFileName(path); !rest.IsEmpty;)
        {
            int digits = rest.IndexOfAnyExceptInRange('0', '9') is >= 0 and int end ? end : rest.Length;
            int taken = Math.Max(1, digits);
            padded.Append('0', digits is > 0 and < 12 ? 12 - digits : 0).Append(rest[..taken]);
            rest = rest[taken..];
        }

        return padded.ToString();
    }

    private string[] EntriesLastFirst(string folder)
    {
        try
        {
            string[] entries = Directory.GetFileSystemEntries(folder);
            return [.. entries.OrderByDescending(WithPaddedNumbers, StringComparer.Ordinal)];
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            passOver($"{folder} cannot be listed: {TextFile.Explain(failure, "")}");
            return [];
        }
    }
}
