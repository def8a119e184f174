using Mc149.Gateway.Broker.Zones;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Service.State;

/// <summary>Keeps the zones from the broker over a restart, and the parts of a set that is under way.</summary>
internal sealed class BrokerZonesStore(string stateFolder, WorkQueue writer, HostAlarms alarms)
{
    private const int MostBytes = 4 << 20;

    private readonly string partsPath = Path.Combine(stateFolder, "broker-zones.parts");
    private ZoneText? saved;
    private byte[] savedParts = [];

    public SealedFile<SavedBrokerZones> Whole { get; } = new(
        Path.Combine(stateFolder, "broker-zones.json"),
        StateJson.Default.SavedBrokerZones,
        "the zones from the broker",
        writer,
        alarms);

    /// <summary>Gives what an earlier run saved. It waits for the disk.</summary>
    public ZoneText? Open()
    {
        Failures.OfFileWork(() => savedParts = DurableFile.Read(partsPath, MostBytes) ?? []);
        try
        {
            saved = Whole.Read(MostBytes) switch
            {
                { Packed: { } packed } => ZoneText.OfSet(packed),
                { Text: var text } => ZoneText.Parse(text),
                null => null,
            };
        }
        catch (FailureException)
        {
            // A later release has saved a set that this one cannot read. Fetching it again names the cause.
        }

        return saved;
    }

    /// <summary>Saves them if they have changed.</summary>
    public void Keep(ZoneText? zones)
    {
        if (zones != saved && zones?.Text != saved?.Text)
        {
            Whole.Save(zones == null ? null : new SavedBrokerZones(zones.Text, zones.Packed));
        }

        saved = zones;
    }

    /// <summary>What an earlier run had of this set.</summary>
    public ReadOnlySpan<byte> SavedPartsOf(ZoneSetName name)
    {
        byte[] title = TitleOf(name);
        return savedParts.AsSpan().StartsWith(title) ? savedParts.AsSpan(title.Length) : [];
    }

    /// <summary>A lost part is only fetched again, so it is not synced, and a failure is passed over.</summary>
    public void AddPart(ZoneSetName name, int number, byte[] part) => writer.Add(() => Failures.OfFileWork(() =>
    {
        byte[] title = TitleOf(name);
        if (number == 0)
        {
            File.Delete(partsPath);
            File.WriteAllBytes(partsPath, title);
        }

        long offset = title.Length + ((long)number * ZoneSetName.PartBytes);
        if (FileStatus.Of(partsPath) is { IsPlainFile: true } && new FileInfo(partsPath).Length >= offset)
        {
            using var file = File.OpenHandle(partsPath, FileMode.Open, FileAccess.Write);
            RandomAccess.Write(file, part, offset);
        }
    }));

    public void DropParts()
    {
        savedParts = [];
        writer.Add(() => Writability.TryDelete(partsPath));
    }

    private static byte[] TitleOf(ZoneSetName name) => Encoding.UTF8.GetBytes($"mc149 parts 1 {name}\n");
}
