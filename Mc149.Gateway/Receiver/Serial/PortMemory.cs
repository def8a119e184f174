namespace Mc149.Gateway.Receiver.Serial;

/// <summary>
/// What searches have learnt: which port is the module's, and which have had their one try.
/// Opening a port raises DTR, which resets an Arduino, so a stranger is left alone until it is plugged in again.
/// </summary>
/// <param name="path">Where the module's stable name is kept over restarts; null to keep nothing.</param>
/// <param name="stableFolder">Where udev links those names.</param>
internal sealed class PortMemory(string? path, string stableFolder = "/dev/serial/by-id")
{
    private const int FormatVersion = 1;
    private const int MostBytes = 1 << 16;

    // A device node is made anew at each plug-in.
    private readonly Dictionary<string, (long, long)> otherDevices = [];
    private (long, long)? modulePlugIn;
    private string? stableName = Load(path);

    public bool IsModule(string port) =>
        (stableName != null && IsSameDevice(stableName, port))
        || (modulePlugIn != null && PlugInOf(port) == modulePlugIn);

    public bool IsOtherDevice(string port) =>
        otherDevices.TryGetValue(port, out (long, long) tried) && tried == PlugInOf(port) && !IsModule(port);

    public void NoteSilent(string port) => otherDevices[port] = PlugInOf(port) ?? default;

    public void NoteModule(string port)
    {
        modulePlugIn = PlugInOf(port);
        try
        {
            string[] links = Directory.Exists(stableFolder) ? Directory.GetFiles(stableFolder) : [];
            if (Array.Find(links, link => IsSameDevice(link, port)) is { } name && name != stableName)
            {
                stableName = name;
                Save();
            }
        }
        catch (Exception failure) when (Failures.IsFileError(failure))
        {
            // It costs only another search after a restart.
        }
    }

    private static bool IsSameDevice(string link, string port) =>
        PortHolders.Resolve(link) == PortHolders.Resolve(port);

    private static (long, long)? PlugInOf(string port) =>
        FileStatus.Of(port) is { } status ? (status.Inode, status.ChangedUnixNs) : null;

    private static string? Load(string? path)
    {
        try
        {
            JsonNode? stored = path == null ? null : JsonNode.Parse(DurableFile.Read(path, MostBytes) ?? []);
            if ((int?)stored?["version"] != FormatVersion)
            {
                return null;
            }

            return (string?)stored["port"] is ['/', ..] name && !name.Contains('\0') ? name : null;
        }
        catch (Exception failure) when (Failures.IsFileError(failure) || JsonText.IsMalformed(failure))
        {
            return null;
        }
    }

    private void Save()
    {
        if (path != null)
        {
            var stored = new JsonObject { ["version"] = FormatVersion, ["port"] = stableName };
            DurableFile.Replace(path, Encoding.UTF8.GetBytes(stored.ToJsonString() + "\n"));
        }
    }
}
