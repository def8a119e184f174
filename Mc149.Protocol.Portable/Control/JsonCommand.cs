using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>The JSON spelling: one object of plain values and lists of them. Strings are unescaped in place.</summary>
internal sealed class JsonCommand(Utf8Text text, Command command, CommandKeys keys)
{
    private readonly byte[] bytes = text.Bytes;
    private int at = text.Start;

    /// <summary>Reads on past a bad value, so that the reply can carry an id that comes later.</summary>
    public void Read()
    {
        bool isWhole = ReadObject();
        if (!isWhole || Peek() >= 0)
        {
            bool nested = !isWhole && Peek() is '{' or '[';
            command.Invalid(nested
                ? "the command is nested too deeply: values are plain, or a list of names"
                : "malformed JSON at byte " + (at - text.Start + 1));
        }
    }

    private static bool IsBare(char character) =>
        character is '+' or '-' or '.' or (>= '0' and <= '9') or (>= 'A' and <= 'Z') or (>= 'a' and <= 'z');

    private static int Unescaped(int letter) => letter switch
    {
        '"' or '\\' or '/' => letter,
        'b' => 8,
        'f' => 12,
        'n' => 10,
        'r' => 13,
        't' => 9,
        _ => -1,
    };

    private bool ReadObject()
    {
        Take('{');
        while (!Take('}'))
        {
            Utf8Text? key = Peek() == '"' ? ReadString()?.Trimmed() : null;
            if (key == null || !Take(':') || !ReadValue(key) || (!Take(',') && Peek() != '}'))
            {
                return false;
            }
        }

        return true;
    }

    private bool ReadValue(Utf8Text key)
    {
        if (keys.TryPassOver(key))
        {
            return (Peek() is '{' or '[' ? SkipNested() : ReadPlain()) != null;
        }

        if (!Take('['))
        {
            bool isObject = Peek() == '{' && keys.Find(key) is TextSetting { TakesObject: true };
            Utf8Text? value = isObject ? SkipNested() : ReadPlain();
            if (value != null)
            {
                keys.Set(key, value);
            }

            return value != null;
        }

        string items = "";
        for (int count = 1; !Take(']'); count++)
        {
            if (ReadPlain() is not { } item || (!Take(',') && Peek() != ']'))
            {
                return false;
            }

            if (count <= Setting.MostWords)
            {
                items += item + ",";
            }
            else
            {
                command.Invalid("the list is too long for", key);
            }
        }

        // An empty value suits no setting, so a key that takes no list is answered with its own rule.
        bool takesList = keys.Find(key) is { TakesList: true };
        keys.Set(key, Utf8.From(takesList ? items : ""));
        if (!takesList)
        {
            command.Invalid("a list is no value for", key);
        }

        return true;
    }

    private Utf8Text? ReadPlain() => Peek() == '"' ? ReadString() : ReadBare();

    // Whoever takes the text checks it.
    private Utf8Text? SkipNested()
    {
        int start = at;
        int opener = bytes[at];
        int closer = opener == '{' ? '}' : ']';
        bool isInString = false;
        for (int depth = 0; at < text.End; at += bytes[at] == '\\' ? 2 : 1)
        {
            isInString ^= bytes[at] == '"';
            if (!isInString && (bytes[at] == opener || bytes[at] == closer))
            {
                depth += bytes[at] == opener ? 1 : -1;
            }

            if (depth == 0)
            {
                return new Utf8Text(bytes, start, ++at);
            }
        }

        return null;
    }

    private Utf8Text? ReadBare()
    {
        int start = at;
        while (at < text.End && IsBare((char)bytes[at]))
        {
            at++;
        }

        return at > start ? new Utf8Text(bytes, start, at) { IsBare = true } : null;
    }

    private Utf8Text? ReadString()
    {
        int start = ++at;
        int end = start;
        while (at < text.End && bytes[at] != '"')
        {
            if (bytes[at] != '\\')
            {
                bytes[end++] = bytes[at++];
                continue;
            }

            int unit = ReadEscape();
            if (unit < 0)
            {
                return null;
            }

            end = Utf8.Append(bytes, end, unit);
        }

        return Take('"') ? new Utf8Text(bytes, start, end) : null;
    }

    private int ReadEscape()
    {
        int letter = at + 1 < text.End ? bytes[at + 1] : 0;
        if (letter != 'u')
        {
            int unit = Unescaped(letter);
            at += unit < 0 ? 0 : 2;
            return unit;
        }

        int code = 0;
        for (int i = 2; i < 6; i++)
        {
            int digit = at + i < text.End ? Scaled.HexDigit(bytes[at + i]) : -1;
            if (digit < 0)
            {
                return -1;
            }

            code = (code * 16) + digit;
        }

        at += 6;
        return code;
    }

    private int Peek()
    {
        while (at < text.End && Utf8Text.IsSpace(bytes[at]))
        {
            at++;
        }

        return at < text.End ? bytes[at] : -1;
    }

    private bool Take(char expected)
    {
        bool found = Peek() == expected;
        at += found ? 1 : 0;
        return found;
    }
}
