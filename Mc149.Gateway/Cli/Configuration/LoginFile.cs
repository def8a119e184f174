namespace Mc149.Gateway.Cli.Configuration;

/// <summary>A file with a login on each line. It is read again at each use, so a change needs no restart.</summary>
internal sealed class LoginFile
{
    private readonly string path;
    private readonly bool canReread;
    private readonly RecurringFault fault = new(Log.Default);
    private readonly Lock gate = new();
    private string[] lines;

    /// <exception cref="FailureException">It cannot be read, or is empty.</exception>
    public LoginFile(string path)
    {
        this.path = path;
        lines = Read();
        canReread = FileStatus.Of(path) is { IsPlainFile: true };
        if (lines.Length == 0)
        {
            throw new FailureException($"{path} holds no password.");
        }
    }

    public static LoginFile? Of(GivenValue? file) => file == null ? null : new(file.Text);

    public string Password() => Lines().FirstOrDefault("");

    /// <summary>None once the file is emptied or deleted: whoever did that wants no one to get in.</summary>
    public string[] Lines()
    {
        lock (gate)
        {
            try
            {
                if (canReread)
                {
                    lines = Read();
                }

                if (lines.Length == 0)
                {
                    fault.Raise($"{path} holds no password any more, so no one gets in with it.");
                }
                else
                {
                    fault.Clear();
                }
            }
            catch (FailureException failure)
            {
                lines = [];
                fault.Raise($"{failure.Message} No one gets in with it meanwhile.");
            }

            return lines;
        }
    }

    private string[] Read() => TextFile.Read(path, "the password file")
        .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
}
