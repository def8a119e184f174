namespace Mc149.Gateway.Service;

/// <summary>The file of saved settings, and the alarms about it.</summary>
internal sealed class SettingsStore
{
    private readonly string path;
    private readonly HostAlarms alarms;

    public SettingsStore(string stateFolder, HostAlarms alarms, Action onWritten)
    {
        path = Path.Combine(stateFolder, "settings.json");
        this.alarms = alarms;
        Writer = new BackgroundFile(path, problem =>
        {
            NoteWritten(problem);
            onWritten();
        });
    }

    public BackgroundFile Writer { get; }

    /// <summary>Hands the file, if there is one, to the core. Gives its text if it was taken.</summary>
    public string? Load(GatewayCore core)
    {
        string? problem;
        try
        {
            if (DurableFile.Read(path, GatewayCore.MaxStoredBytes) is not { } bytes)
            {
                return null;
            }

            problem = core.LoadSettings(bytes, 0, bytes.Length);
            if (problem == null)
            {
                return Encoding.UTF8.GetString(bytes).Trim();
            }
        }
        catch (UnauthorizedAccessException failure)
        {
            alarms.Raise(
                Alarm.SettingsCorrupt, $"cannot read {path}: {failure.Message} Check the state folder's permissions.");
            return null;
        }
        catch (IOException failure)
        {
            problem = Failures.Cause(failure);
        }

        string kept = DurableFile.TrySetAside(path);
        alarms.Raise(Alarm.SettingsCorrupt, $"cannot use {path}: {problem}.{kept} Send the settings again.");
        return null;
    }

    private void NoteWritten(string? problem)
    {
        if (problem == null)
        {
            alarms.Clear(Alarm.SettingsUnsaved);
            alarms.Clear(Alarm.SettingsCorrupt);
        }
        else
        {
            alarms.Raise(
                Alarm.SettingsUnsaved,
                $"cannot save the settings: {problem}. Check the state folder's space and permissions.");
        }
    }
}
