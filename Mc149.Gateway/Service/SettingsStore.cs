namespace Mc149.Gateway.Service;

/// <summary>
/// The saved settings. They are written on a thread of their own, since a card can take a second to do it.
/// </summary>
internal sealed class SettingsStore(string stateFolder, HostAlarms alarms)
{
    private const int MaxWaiting = 1024;

    private readonly string path = Path.Combine(stateFolder, "settings.json");
    private readonly Lock gate = new();
    private readonly List<Action> waiting = [];
    private byte[]? unsaved;
    private Thread? writer;

    /// <summary>Hands the file, if there is one, to the core. Gives its text if it was taken.</summary>
    public string? Load(GatewayCore core)
    {
        try
        {
            if (!File.Exists(path))
            {
                return null;
            }

            byte[] bytes = new byte[GatewayCore.MaxCommandBytes + 1];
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

    public void Save(ReadOnlySpan<byte> json)
    {
        lock (gate)
        {
            unsaved = [.. json, (byte)'\n'];
            writer ??= Failures.StartThread("settings", WriteAll);
        }
    }

    /// <summary>
    /// Runs the action once all that was given to <see cref="Save"/> is on the card,
    /// so that an "ok" outlasts a power cut.
    /// </summary>
    public void WhenSaved(Action action)
    {
        lock (gate)
        {
            if (writer != null && waiting.Count < MaxWaiting)
            {
                waiting.Add(action);
                return;
            }
        }

        action();
    }

    public void Finish() => writer?.Join(TimeSpan.FromSeconds(5));

    private void WriteAll()
    {
        while (true)
        {
            byte[]? bytes;
            Action[] actions;
            lock (gate)
            {
                (bytes, unsaved, actions) = (unsaved, null, [.. waiting]);
                waiting.Clear();
                if (bytes == null && actions.Length == 0)
                {
                    writer = null;
                    return;
                }
            }

            if (bytes != null)
            {
                Write(bytes);
            }

            Array.ForEach(actions, action => action());
        }
    }

    private void Write(byte[] bytes)
    {
        try
        {
            DurableFile.Replace(path, bytes);
            alarms.Clear(Alarm.SettingsUnsaved);
            alarms.Clear(Alarm.SettingsCorrupt);
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            string cause = failure.Message.TrimEnd('.');
            alarms.Raise(
                Alarm.SettingsUnsaved,
                $"cannot save the settings: {cause}. Check the state folder's space and permissions.");
        }
    }
}
