namespace Mc149.Protocol.Portable.Settings;

/// <summary>The settings that a program knows. A host's table continues the core's.</summary>
public sealed class SettingTable(SettingTable? continued)
{
    /// <summary>In the order in which a command is carried out. Do not change the array.</summary>
    public Setting[] Rows { get; private set; } = continued?.Rows ?? new Setting[0];

    /// <summary>Appends a row and gives it back. Add all before any values are made for the table.</summary>
    public Setting Add(SettingUse use, Setting row)
    {
        const SettingUse Lasting = SettingUse.Command | SettingUse.Saved;
        row.Use = (use & Lasting) == Lasting ? use | SettingUse.Desired : use;
        row.Index = Rows.Length;
        row.SimplifiedName = Simplified(row.Name);
        row.DefaultValue = row.Default == null ? null : row.Parse(row.Default);
        var longer = new Setting[Rows.Length + 1];
        System.Array.Copy(Rows, longer, Rows.Length);
        longer[row.Index] = row;
        Rows = longer;
        return row;
    }

    /// <summary>The row of that name and use. Letter case, hyphens and underscores make no difference.</summary>
    public Setting? Find(string name, SettingUse use)
    {
        string wanted = Simplified(name);
        foreach (Setting row in Rows)
        {
            if (row.Is(use) && row.SimplifiedName == wanted)
            {
                return row;
            }
        }

        return null;
    }

    /// <summary>The names of the rows with that use, with commas between them.</summary>
    public string NamesOf(SettingUse use)
    {
        string names = "";
        foreach (Setting row in Rows)
        {
            if (row.Is(use))
            {
                names += names.Length == 0 ? row.Name : ", " + row.Name;
            }
        }

        return names;
    }

    /// <summary>A name in lower case, without hyphens and underscores.</summary>
    public static string Simplified(string name) => string.Concat(name.ToLower().Split("-_".ToCharArray()));
}
