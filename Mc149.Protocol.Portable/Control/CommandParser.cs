using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>Tells the three spellings apart. A command is checked whole before any of it is carried out.</summary>
internal static class CommandParser
{
    public const int MaxBytes = 4096;

    /// <summary>Null if there is nothing but white space.</summary>
    public static Command? Parse(byte[] bytes, int offset, int count, SettingTable table, bool isStored)
    {
        var command = new Command(table);
        if (count > MaxBytes)
        {
            command.Invalid("the command is longer than 4096 bytes");
            return command;
        }

        var raw = new Utf8Text(bytes, offset, offset + count);
        Utf8Text text = Utf8.Normalise(bytes, offset, count).Trimmed();
        if (text.Length == 0)
        {
            return null;
        }

        var keys = new CommandKeys(command, isStored);
        Utf8Text? frame = FrameCommand.StartsWithPreamble(raw) ? raw : FrameCommand.FromHex(text);
        if (frame != null && FrameCommand.StartsWithPreamble(frame))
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

    /// <summary>Reads stored settings. Returns what is wrong with them, or null.</summary>
    public static string? ReadStored(byte[] bytes, int offset, int count, SettingValues into)
    {
        Command? stored = Parse(bytes, offset, count, into.Table, isStored: true);
        if (stored == null || stored.HasFailed)
        {
            return stored?.Message ?? "it is empty";
        }

        foreach (Setting row in into.Table.Rows)
        {
            into.Put(row, row.Is(SettingUse.Saved) && stored.Wanted.Has(row) ? stored.Wanted.Get(row) : null);
        }

        return null;
    }
}
