using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>The text spelling: keys and values in turn, such as "rate 10 raim on".</summary>
internal sealed class TextCommand(Utf8Text text, CommandKeys keys)
{
    private int at = text.Start;

    public void Read()
    {
        for (Utf8Text key = Next(); key.Length > 0; key = Next())
        {
            Setting? setting = keys.Find(key);
            if (setting is SwitchSetting && IsAtKeyOrEnd())
            {
                keys.Set(setting, "on");
                continue;
            }

            Utf8Text value = Next();
            while (setting is { TakesList: true } && !IsAtKeyOrEnd())
            {
                value = new Utf8Text(text.Bytes, value.Start, Next().End);
            }

            keys.Set(key, value);
        }
    }

    private bool IsAtKeyOrEnd()
    {
        int start = at;
        Utf8Text word = Next();
        at = start;
        return word.Length == 0 || keys.IsKey(word);
    }

    private Utf8Text Next()
    {
        while (at < text.End && GapBytes() > 0)
        {
            at += GapBytes();
        }

        int start = at;
        while (at < text.End && GapBytes() == 0)
        {
            at++;
        }

        return new Utf8Text(text.Bytes, start, at);
    }

    private int GapBytes()
    {
        byte[] bytes = text.Bytes;
        bool hasNext = at + 1 < text.End;

        // Phone keyboards put in no-break spaces.
        if (bytes[at] == 0xC2 && hasNext && bytes[at + 1] == 0xA0)
        {
            return 2;
        }

        // A comma before a digit stays in its word: "0,5" must not be read as 0.
        bool digitFollows = hasNext && (char)bytes[at + 1] is >= '0' and <= '9';
        bool parts = bytes[at] == ',' ? !digitFollows : (char)bytes[at] is '=' or ':' or ';' or '"' or '\'';
        return parts || Utf8Text.IsSpace(bytes[at]) ? 1 : 0;
    }
}
