using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Settings;

/// <summary>
/// Pairs of NAME=LEVEL, where the name "all" stands for every check. Its value has two bits for each check.
/// </summary>
internal sealed class ChecksSetting(string name, string help) : Setting(name, "NAME=LEVEL,…", help)
{
    private readonly string[] levels = { "", "off", "warn", "withhold" };

    public override string Rule
    {
        get
        {
            string names = "all";
            foreach (Check check in Check.All)
            {
                names += ", " + check.Name;
            }

            return "must be NAME=off, NAME=warn or NAME=withhold, with commas between, or default; the names are "
                + names;
        }
    }

    internal override bool TakesList => true;

    public override object? Parse(string text)
    {
        string[] words = Words(text.ToLower());
        if (words.Length == 1 && words[0] == "default")
        {
            return 0L;
        }

        long value = 0;
        for (int i = 0; i + 1 < words.Length; i += 2)
        {
            long level = IndexIn(levels, words[i + 1]);
            bool isKnown = false;
            foreach (Check check in Check.All)
            {
                bool isNamed = SettingTable.Simplified(words[i]) == SettingTable.Simplified(check.Name);
                if (isNamed || words[i] == "all")
                {
                    long own = isNamed || !check.FollowsMismatch ? level : 0;
                    value = (value & ~(3L << (2 * check.Index))) | (own << (2 * check.Index));
                    isKnown = true;
                }
            }

            if (!isKnown || level < 0)
            {
                return null;
            }
        }

        return words.Length > 0 && words.Length % 2 == 0 ? value : null;
    }

    internal override void Write(JsonWriter json, SettingValues values)
    {
        string text = "";
        foreach (Check check in Check.All)
        {
            string level = levels[(int)(values[this] >> (2 * check.Index)) & 3];
            if (level.Length > 0)
            {
                text += "," + check.Name + "=" + level;
            }
        }

        json.Name(Name, text.Length == 0 ? "default" : text.Substring(1));
    }
}
