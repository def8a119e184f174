namespace Mc149.Gateway.Service;

/// <summary>
/// Keeps the alarms that are up, so that the next start can end them. It exists only while there are any.
/// </summary>
internal sealed class AlarmFile(string stateFolder)
{
    private readonly StateFile file = new(Path.Combine(stateFolder, "alarms.json"));
    private readonly AlarmSet saved = new();

    public AlarmSet Load()
    {
        string?[] names = file.Load(json => json["alarms"]!.AsArray().Select(name => (string?)name).ToArray()) ?? [];
        Array.ForEach(Alarm.All, alarm => saved[alarm] = names.Contains(alarm.Name));
        return saved;
    }

    public void Follow(AlarmSet reported)
    {
        if (reported.IsSame(saved))
        {
            return;
        }

        saved.CopyFrom(reported);
        if (saved.IsEmpty)
        {
            file.Delete();
        }
        else
        {
            file.Save(
                new JsonObject
                {
                    ["alarms"] = new JsonArray(
                    [.. Alarm.All.Where(alarm => saved[alarm]).Select(alarm => (JsonNode)alarm.Name)])
                });
        }
    }

    public void Finish() => file.Finish();
}
