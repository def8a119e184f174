namespace Mc149.Gateway.Rtk;

/// <summary>What a rover needs of a caster's source table. The table may be of any size, so little is kept.</summary>
/// <param name="mount">The one that the rover wants.</param>
internal sealed class SourceTable(string mount)
{
    private const int MostNamed = 5;
    private const int LongestLine = 4096;
    private const int LongestName = 100;

    // In a STR line.
    private const int NmeaField = 11;

    private readonly List<string> names = [];
    private string rest = "";
    private int mounts;

    /// <summary>Whether more of it would tell nothing.</summary>
    public bool IsDone { get; private set; }

    public bool AsksForPlace { get; private set; }

    /// <summary>To follow the words that the mount point is not there. Empty if the table tells nothing.</summary>
    public string Hint => names.Count == 0
        ? ""
        : $"; its table lists {string.Join(", ", names)}" + (mounts > names.Count ? " and others" : "");

    public void Add(ReadOnlySpan<byte> bytes)
    {
        string[] lines = (rest + Encoding.UTF8.GetString(bytes)).Split('\n');
        rest = lines[^1].Length < LongestLine ? lines[^1] : "";
        foreach (string line in lines[..^1].TakeWhile(_ => !IsDone))
        {
            AddLine(line);
        }

        IsDone |= lines.Any(line => line.StartsWith("ENDSOURCETABLE", StringComparison.Ordinal));
    }

    private void AddLine(string line)
    {
        if (line.Split(';') is not ["STR", { Length: <= LongestName } name, ..] fields)
        {
            return;
        }

        mounts++;
        if (name.Equals(mount, StringComparison.OrdinalIgnoreCase))
        {
            // If the caster refuses it all the same, this spelling is the one to show.
            names.Clear();
            AsksForPlace = fields.ElementAtOrDefault(NmeaField)?.Trim() == "1";
            IsDone = true;
        }

        if (names.Count < MostNamed)
        {
            names.Add(name);
        }
    }
}
