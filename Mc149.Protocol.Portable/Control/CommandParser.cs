using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>Tells the three spellings apart. A command is checked whole before any of it is carried out.</summary>
internal static class CommandParser
{
    public const int MaxBytes = 4096;
    public const int MaxDesiredBytes = 65_536;

    // Two documents of desired settings and a command, however they are escaped.
    public const int MaxStoredBytes = 1 << 20;

    /// <summary>Null if there is nothing but white space.</summary>
    public static Command? Parse(
        byte[] bytes, int offset, int count, SettingTable table, SettingUse use, bool passesOverUnknown = false)
    {
        int mostBytes = use switch
        {
            SettingUse.Command => MaxBytes,
            SettingUse.Desired => MaxDesiredBytes,
            _ => MaxStoredBytes,
        };
        if (count > mostBytes)
        {
            return TooLong(table, use, mostBytes);
        }

        ByteRange.Check(bytes, offset, count);
        var raw = new Utf8Text(bytes, offset, offset + count);
        Utf8Text text = Utf8.Normalise(bytes, offset, count).Trimmed();
        if (text.Length == 0)
        {
            return null;
        }

        var command = new Command(table);
        var keys = new CommandKeys(command, use) { PassesOverUnknown = passesOverUnknown };
        Utf8Text? frame = FrameCommand.StartsWithPreamble(raw) ? raw : FrameCommand.FromHex(text);
        if (use == SettingUse.Desired && text.Bytes[text.Start] != '{')
        {
            command.Invalid("it must be one JSON object");
        }
        else if (frame != null && FrameCommand.StartsWithPreamble(frame))
        {
            FrameCommand.Read(frame, command);
        }
        else if (text.Bytes[text.Start] == '{')
        {
            new JsonCommand(text, command, keys).Read();
        }
        else if (text.Bytes[text.Start] == '[')
        {
            command.Invalid("a JSON command is one object, not a list");
        }
        else
        {
            new TextCommand(text, keys).Read();
        }

        keys.Finish();
        return command;
    }

    public static Command TooLong(SettingTable table, SettingUse use, int mostBytes)
    {
        var command = new Command(table);
        command.Invalid((use == SettingUse.Command ? "the command" : "it") + " is longer than " + mostBytes + " bytes");
        return command;
    }

    /// <summary>Reads stored settings. Returns what is wrong with them, or null.</summary>
    public static string? ReadStored(byte[] bytes, int offset, int count, SettingValues into)
    {
        Command? stored = Parse(bytes, offset, count, into.Table, SettingUse.Saved);
        if (stored == null || stored.HasFailed)
        {
            return stored?.Message ?? "it is empty";
        }

        foreach (Setting row in into.Table.Rows)
        {
            into.Put(row, row.Is(SettingUse.Saved) ? stored.Wanted.Given(row) : null);
        }

        return null;
    }
}
