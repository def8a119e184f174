namespace Mc149.Gateway.Service;

/// <summary>The file of saved settings, and the alarms about it.</summary>
internal sealed class SettingsStore
{
    private readonly string path;
    private readonly HostAlarms alarms;

    public SettingsStore(string stateFolder, HostAlarms alarms, Action onWritten)
    {
        (path, this.alarms) = (Path.Combine(stateFolder, "settings.json"), alarms);
        Writer = new StateFile(path, problem =>
        {
            NoteWritten(problem);
            onWritten();
        });
    }

    public StateFile Writer { get; }

    /// <summary>Hands the file, if there is one, to the core. Gives its text if it was taken.</summary>
    public string? Load(GatewayCore core)
    {
        try
        {
            if (!File.Exists(path))
            {
                return null;
            }

            byte[] bytes = new byte[Math.Min(new FileInfo(path).Length, GatewayCore.MaxStoredBytes) + 1];
            int count;
            using (FileStream file = File.OpenRead(path))
            {
                count = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            }

            if (core.LoadSettings(bytes, 0, count) is not { } problem)
            {
                return System.Text.Encoding.UTF8.GetString(bytes, 0, count).Trim();
            }

            string aside = DurableFile.SetAside(path);
            alarms.Raise(
                Alarm.SettingsCorrupt,
                $"cannot use {path}: {problem}. It is kept as {aside}; send the settings again.");
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            alarms.Raise(
                Alarm.SettingsCorrupt, $"cannot read {path}: {failure.Message} Check the state folder's permissions.");
        }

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
