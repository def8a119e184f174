namespace Mc149.Gateway.Dashboard.History;

/// <summary>The dashboard's folder, held by one process at a time, and the name of its session in the broker.</summary>
internal sealed class StateFolder : IDisposable
{
    private const int FormatVersion = 1;
    private const int NameLength = 16;

    private readonly FileStream? claim;

    public StateFolder(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
            string lockPath = Path.Combine(folder, "history.lock");
            claim = new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            const string Advice = "If another dashboard has this folder, give this one its own --state-dir.";
            string cause = Writability.ProblemWith(folder) ?? $"{failure.Message} {Advice}";
            Problem = $"No history is kept: {cause}";
            return;
        }

        string sessionPath = Path.Combine(folder, "session.json");
        IsSessionNew = !File.Exists(sessionPath);
        SessionName = LoadOrMakeName(sessionPath);
    }

    /// <summary>Why the folder cannot be had; null if it is held.</summary>
    public string? Problem { get; }

    /// <summary>Null if none can be saved: a session under a forgotten name would only fill the broker.</summary>
    public string? SessionName { get; }

    public bool IsSessionNew { get; } = true;

    public void Dispose() => claim?.Dispose();

    private static string? LoadOrMakeName(string path)
    {
        try
        {
            if (File.Exists(path) && Parse(File.ReadAllText(path)) is { } stored)
            {
                return stored;
            }

            string name = $"{Random.Shared.NextInt64():x16}";
            var saved = new JsonObject { ["version"] = FormatVersion, ["session"] = name };
            DurableFile.Replace(path, Encoding.UTF8.GetBytes(saved.ToJsonString() + "\n"));
            return name;
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            return null;
        }
    }

    private static string? Parse(string text)
    {
        try
        {
            string? name = (string?)JsonNode.Parse(text)?["session"];
            return name is { Length: NameLength } && name.All(char.IsAsciiHexDigit) ? name : null;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            return null;
        }
    }
}
