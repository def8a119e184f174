namespace Mc149.Protocol.Portable.Control;

/// <summary>The text spelling: keys and values in turn, such as "rate 10 raim on".</summary>
internal sealed class TextCommand(Utf8Text text, CommandKeys keys)
{
    private static readonly Utf8Text True = new(new[] { (byte)'o', (byte)'n' }, 0, 2);

    private int at = text.Start;

    public void Read()
    {
        Utf8Text key = Next();
        while (key.Length > 0)
        {
            Utf8Text value = Next();
            if (CommandKeys.StandsAlone(key) && CommandKeys.Switch(value) == Settings.Unset)
            {
                keys.Set(key, True);
                key = value;
                continue;
            }

            do
            {
                keys.Set(key, value);
                value = Next();
            }
            while (CommandKeys.TakesList(key) && value.Length > 0 && !CommandKeys.IsKey(value));
            key = value;
        }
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
