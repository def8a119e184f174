using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Settings;

/// <summary>1 for on, 0 for off.</summary>
public sealed class SwitchSetting(string name, string help) : Setting(name, null, help)
{
    /// <summary>Whether it asks for something to be done, so that "off" makes no sense.</summary>
    public bool IsAction { get; init; }

    /// <summary>The error text for a wrong value, to follow the name.</summary>
    public override string Rule => IsAction ? "must be true" : "must be true or false";

    /// <summary>Gives 1 for on and 0 for off; null if the text breaks the rule.</summary>
    public override object? Parse(string text) => text.ToLower() switch
    {
        "true" or "on" or "yes" or "1" => 1L,
        "false" or "off" or "no" or "0" when !IsAction => 0L,
        _ => null,
    };

    internal override void Write(JsonWriter json, SettingValues values) => json.Flag(Name, values.IsOn(this));
}

/// <summary>One of some words. Its value is the word's index, plus <see cref="FirstValue"/>.</summary>
public class ChoiceSetting(string name, string[] words, string help) : Setting(name, name.ToUpper(), help)
{
    /// <summary>The value of the first word.</summary>
    public int FirstValue { get; init; }

    /// <summary>The error text for a wrong value, to follow the name.</summary>
    public override string Rule => "must be " + Listed(words, "or");

    /// <summary>The word that has this value.</summary>
    public string WordFor(long value) => words[(int)value - FirstValue];

    /// <summary>Gives the word's value; null if the text breaks the rule.</summary>
    public override object? Parse(string text) =>
        IndexIn(words, text) is >= 0 and int index ? (long)index + FirstValue : null;

    internal override void Write(JsonWriter json, SettingValues values) => json.Name(Name, WordFor(values[this]));
}

/// <summary>Any of some words. Its value has a bit for each.</summary>
public sealed class ListSetting(string name, string[] words, string help) : Setting(name, "LIST", help)
{
    /// <summary>The error text for a wrong value, to follow the name.</summary>
    public override string Rule => "must list some of " + Listed(words, "and");

    internal override bool TakesList => true;

    /// <summary>Gives a bit for each word; null if the text breaks the rule.</summary>
    public override object? Parse(string text)
    {
        long bits = 0;
        foreach (string word in Words(text))
        {
            bits |= 1L << IndexIn(words, word);
        }

        return bits == 0 || UnknownWordIn(text) != null ? null : bits;
    }

    internal string? UnknownWordIn(string text)
    {
        foreach (string word in Words(text))
        {
            if (IndexIn(words, word) < 0)
            {
                return word;
            }
        }

        return null;
    }

    internal override void Write(JsonWriter json, SettingValues values) => Write(json, values[this]);

    internal void Write(JsonWriter json, long bits)
    {
        json.List(Name);
        for (int i = 0; i < words.Length; i++)
        {
            if (((bits >> i) & 1) != 0)
            {
                json.Item(words[i]);
            }
        }

        json.Raw(']');
    }
}

/// <summary>Makes a value of a setting's text. The value's <c>ToString</c> must give that text back.</summary>
public delegate object TextParser(string text);

/// <summary>Any text, such as a path or an address. Whoever uses it checks it.</summary>
public sealed class TextSetting(string name, string placeholder, string help) : Setting(name, placeholder, help)
{
    /// <summary>Whether a JSON command may give an object for it, which is kept as its text.</summary>
    public bool TakesObject { get; init; }

    /// <summary>Without one, the value is the text itself.</summary>
    public TextParser? Parser { get; init; }

    /// <summary>The error text for a wrong value, to follow the name.</summary>
    public override string Rule => "must be text";

    /// <summary>Gives the text, or what its parser makes of it; null if the text breaks the rule.</summary>
    public override object? Parse(string text) => Parser == null ? text : Parser(text);

    internal override void Write(JsonWriter json, SettingValues values) =>
        json.Text(Name, Utf8.From(values.Text(this)!));
}
