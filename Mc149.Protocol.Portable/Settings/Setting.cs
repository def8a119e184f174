using System;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Settings;

/// <summary>Where a setting may be given, and what becomes of it.</summary>
[Flags]
public enum SettingUse
{
    /// <summary>It may be given nowhere.</summary>
    None = 0,

    /// <summary>A flag, a variable and a key of the config file.</summary>
    Config = 1,

    /// <summary>A key of a command, so the broker may change it.</summary>
    Command = 2,

    /// <summary>What a command has set lasts over a restart.</summary>
    Saved = 4,

    /// <summary>It is sent to the module.</summary>
    Module = 8,

    /// <summary>It has no flag, which the list of processes would show, and its value is never told.</summary>
    Secret = 16,

    /// <summary>A key of the desired settings. Every row that a command can save is one too.</summary>
    Desired = 32,

    /// <summary>
    /// Its command changes a state that the host keeps, so the reply waits for <c>GatewayCore.StateSaved</c>.
    /// </summary>
    HostState = 64,
}

/// <summary>One row of a <see cref="SettingTable"/>, or a flag of one subcommand. The subclass is its type.</summary>
/// <param name="name">In lower case, with hyphens.</param>
/// <param name="placeholder">What stands for its value in the help; null for a switch.</param>
/// <param name="help">A sentence or two.</param>
public abstract class Setting(string name, string? placeholder, string help)
{
    /// <summary>Of a list: well above what names every check with its level.</summary>
    internal const int MostWords = 128;

    /// <summary>In lower case, with hyphens.</summary>
    public string Name => name;

    /// <summary>What stands for its value in the help; null for a switch.</summary>
    public string? Placeholder => placeholder;

    /// <summary>A sentence or two, and the default.</summary>
    public string Help => Default == null ? help : help + " Default: " + Default + ".";

    /// <summary>As a user would write it.</summary>
    public string? Default { get; init; }

    /// <summary>The error text for a wrong value, to follow the name: "must be …".</summary>
    public abstract string Rule { get; }

    /// <summary>Whether its value may be several words, or a JSON list.</summary>
    internal virtual bool TakesList => false;

    internal SettingUse Use;

    internal int Index;

    internal string SimplifiedName = "";

    internal object? DefaultValue;

    /// <summary>Whether it has any of these uses.</summary>
    public bool Is(SettingUse use) => (Use & use) != 0;

    /// <summary>
    /// Gives a long, a string, a <see cref="Coordinates"/> or what a <see cref="TextParser"/> makes;
    /// null if the text breaks the <see cref="Rule"/>.
    /// </summary>
    public abstract object? Parse(string text);

    /// <summary>Its name.</summary>
    public override string ToString() => name;

    /// <summary>Writes the key and the value in a form that a command can give back.</summary>
    internal abstract void Write(JsonWriter json, SettingValues values);

    /// <summary>Such as "a, b or c".</summary>
    private protected static string Listed(string[] words, string conjunction)
    {
        string text = words[0];
        for (int i = 1; i < words.Length; i++)
        {
            text += (i < words.Length - 1 ? ", " : " " + conjunction + " ") + words[i];
        }

        return text;
    }

    private protected static int IndexIn(string[] words, string text)
    {
        int index = words.Length - 1;
        while (index >= 0 && words[index].ToLower() != text.ToLower())
        {
            index--;
        }

        return index;
    }

    /// <summary>
    /// The words of a list. Each takes room on a board's heap, so past <see cref="MostWords"/> the rest counts as one.
    /// </summary>
    private protected static string[] Words(string text)
    {
        // Maps and phones put no-break spaces between them.
        const string Separators = ",;=:\"' \t\r\n\u00A0";
        char[] characters = text.ToCharArray();
        string[] found = new string[MostWords + 1];
        int count = 0;
        int start = 0;
        for (int at = 0; at <= characters.Length; at++)
        {
            if (at < characters.Length && (count == MostWords || Separators.IndexOf(characters[at]) < 0))
            {
                continue;
            }

            if (at > start)
            {
                found[count++] = new string(characters, start, at - start);
            }

            start = at + 1;
        }

        string[] words = new string[count];
        Array.Copy(found, words, count);
        return words;
    }
}
