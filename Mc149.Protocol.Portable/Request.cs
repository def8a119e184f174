using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable;

/// <summary>
/// A command or a document of desired settings, parsed but not yet handed to a core. Parsing touches no core,
/// so a host can do it on any thread without holding up the module's bytes. Hand each one over once.
/// </summary>
public sealed class Request
{
    private const int EndBytes = 64;

    private Request(Command? parsed, string text)
    {
        Parsed = parsed;
        Text = text;
    }

    /// <summary>Null if the payload is blank.</summary>
    internal Command? Parsed { get; }

    /// <summary>A document as it is saved; empty for a command.</summary>
    internal string Text { get; }

    /// <summary>Parses a payload from a command topic, for a core with this table.</summary>
    public static Request ForCommand(byte[] bytes, int offset, int count, SettingTable table) =>
        new(CommandParser.Parse(bytes, offset, count, table, SettingUse.Command), "");

    /// <summary>Parses a payload from a topic of desired settings, for a core with this table.</summary>
    public static Request ForDesired(byte[] bytes, int offset, int count, SettingTable table) =>
        ForDesired(bytes, offset, count, table, CommandParser.MaxDesiredBytes, passesOverUnknown: false);

    /// <summary>Whether it is well-formed and names the setting.</summary>
    public bool Asks(Setting setting) => Parsed is { HasFailed: false } && Parsed.Wanted.Has(setting);

    internal static Request ForDesired(
        byte[] bytes, int offset, int count, SettingTable table, int mostBytes, bool passesOverUnknown)
    {
        ByteRange.Check(bytes, offset, count);
        if (count > mostBytes)
        {
            // One of its ends has the revision, and so tells it from the one that was rejected before.
            int endBytes = count < EndBytes ? count : EndBytes;
            var start = new Utf8Text(bytes, offset, offset + endBytes);
            var end = new Utf8Text(bytes, offset + count - endBytes, offset + count);
            return new Request(CommandParser.TooLong(table, SettingUse.Desired, mostBytes), count + " " + start + end);
        }

        Command? document = CommandParser.Parse(bytes, offset, count, table, SettingUse.Desired, passesOverUnknown);
        Utf8Text given = Utf8.Normalise(bytes, offset, count).Trimmed();
        Utf8Text kept = document is { HasFailed: false } ? Shortest(given, document.Wanted) : given;
        return new Request(document, kept.ToString());
    }

    // Indentation, and what is passed over, would take a board's heap and slow each of its saves.
    private static Utf8Text Shortest(Utf8Text given, SettingValues taken)
    {
        var json = new JsonWriter();
        json.Start();
        json.WriteSettings(taken);
        json.Raw('}');
        return json.Length < given.Length ? new Utf8Text(json.Bytes, 0, json.Length) : given;
    }
}
