using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Service.State;
using Mc149.Protocol.Portable.Control;

namespace Mc149.Gateway.Service;

/// <summary>The file of saved settings, and the alarms about it.</summary>
internal sealed class SettingsStore : IStatePart
{
    private readonly string path;
    private readonly HostAlarms alarms;
    private readonly BackgroundFile file;
    private readonly FileOwnership ownership;
    private readonly Lock gate = new();

    // What the file should hold; null if there is none.
    private byte[]? latest;
    private byte[]? loaded;
    private volatile bool isOnCard;

    // This user may not read the file. It is most likely sound, so it is set aside only if a save needs its place.
    private volatile bool isUnread;

    public SettingsStore(string stateFolder, HostAlarms alarms, Action onWritten)
    {
        path = Path.Combine(stateFolder, "settings.json");
        this.alarms = alarms;
        ownership = new FileOwnership(path);
        file = new BackgroundFile(path, OnWritten) { WhyNot = WhyNotOurs };

        void OnWritten(string? problem)
        {
            isOnCard |= problem == null;
            NoteWritten(problem);
            onWritten();
        }
    }

    /// <summary>Whether the folder now holds settings that this run has not read. They are not written over.</summary>
    public bool HasAppeared => ownership.IsForeign;

    /// <summary>The keys that this run has set or changed.</summary>
    public JsonObject Changes
    {
        get
        {
            JsonObject before = KeysOf(loaded);
            return new(KeysOf(latest).Where(key => !JsonNode.DeepEquals(key.Value, before[key.Key]))
                .Select(key => KeyValuePair.Create(key.Key, key.Value?.DeepClone())));
        }
    }

    /// <summary>Whether something waits that is newer than what has just been written.</summary>
    public bool HasUnwritten => file.HasUnwritten;

    /// <summary>Whether <see cref="Load"/> found the file damaged.</summary>
    public bool WasLost { get; private set; }

    public void Save(byte[] json)
    {
        lock (gate)
        {
            latest = SettingsSeal.Add(json);
            file.Replace(latest);
        }
    }

    /// <summary>Writes the file again if it has been deleted. It may wait for the disk.</summary>
    public void RestoreFile()
    {
        if (Path.Exists(path))
        {
            return;
        }

        lock (gate)
        {
            if (latest != null)
            {
                file.Replace(latest);
            }
        }
    }

    /// <summary>Raises the alarm if a save hangs. Replies must then go out without it.</summary>
    public bool NoteIfStalled(long nowMs)
    {
        bool isStalled = file.IsStalled(StateStore.StalledMs, nowMs);
        if (isStalled)
        {
            NoteWritten($"the card has not answered for {StateStore.StalledMs / 1000} s");
        }

        return isStalled;
    }

    /// <summary>Brings <see cref="HasAppeared"/> up to date. It may wait for the disk.</summary>
    public void Look() => ownership.Look();

    public GatewayState AddTo(GatewayState state) => state with { HasSettings = isOnCard };

    public void Finish() => file.Finish();

    /// <summary>Hands the file, if there is one, to the core. Gives its text if it was taken.</summary>
    /// <param name="core">Takes the settings.</param>
    /// <param name="isExpected">See <see cref="GatewayState.HasSettings"/>.</param>
    public string? Load(GatewayCore core, bool isExpected)
    {
        string? problem;
        try
        {
            if (DurableFile.Read(path, GatewayCore.MaxStoredBytes) is not { } bytes)
            {
                return isExpected ? throw new InvalidDataException("it is missing") : null;
            }

            byte[] json = SettingsSeal.Remove(bytes) ?? throw new InvalidDataException("it fails its checksum");
            problem = core.LoadSettings(json, 0, json.Length);
            if (problem == null)
            {
                latest = bytes;
                loaded = bytes;
                isOnCard = true;
                return Encoding.UTF8.GetString(json).Trim();
            }
        }
        catch (UnauthorizedAccessException failure)
        {
            isUnread = true;
            alarms.Raise(
                Alarm.SettingsCorrupt,
                $"cannot read {path}: {Failures.Cause(failure)}. Check the state folder's permissions.");
            return null;
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            problem = Failures.Cause(failure);
        }

        WasLost = true;
        string kept = Path.Exists(path) ? DurableFile.TrySetAside(path) : "";
        alarms.Raise(Alarm.SettingsCorrupt, $"cannot use {path}: {problem}.{kept} Send the settings again.");
        return null;
    }

    /// <summary>Puts the <see cref="Changes"/> of another run over what has been loaded.</summary>
    public void TakeOver(JsonObject changes, GatewayCore core)
    {
        JsonObject keys = KeysOf(latest);
        foreach ((string key, JsonNode? value) in changes)
        {
            keys[key] = value?.DeepClone();
        }

        byte[] json = keys.Utf8();
        if (core.LoadSettings(json, 0, json.Length) == null)
        {
            Save(json);
        }
    }

    private static JsonObject KeysOf(byte[]? sealedFile) =>
        CommandSender.Parse(Encoding.UTF8.GetString(SettingsSeal.Remove(sealedFile ?? [])!)) ?? [];

    private string? WhyNotOurs()
    {
        Look();
        if (isUnread && !HasAppeared)
        {
            isUnread = false;
            DurableFile.TrySetAside(path);
        }

        return HasAppeared ? "the state folder holds settings that this run has not read" : null;
    }

    private void NoteWritten(string? problem)
    {
        if (problem == null)
        {
            alarms.Clear(Alarm.SettingsUnsaved);
        }
        else
        {
            alarms.Raise(
                Alarm.SettingsUnsaved,
                $"cannot save the settings: {problem}. Check the state folder's space and permissions.");
        }
    }
}
