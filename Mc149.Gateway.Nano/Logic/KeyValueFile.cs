using System;
using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>Lines of "key = value". A mistake throws ArgumentException with its cause.</summary>
internal sealed class KeyValueFile
{
    private const long BillionthsPerThousandth = 1_000_000;

    private readonly string[] keys;
    private readonly string?[] values;

    public KeyValueFile(string text, string[] keys)
    {
        this.keys = keys;
        values = new string?[keys.Length];
        bool hasSetting = false;
        foreach (string untrimmed in text.Split('\n', '\r'))
        {
            string line = untrimmed.Trim(' ', '\t', '\uFEFF');
            int equals = line.IndexOf('=');
            if (line.Length == 0 || line[0] is '#' or ';' or '[')
            {
                continue;
            }

            // Before the first setting, a line with no = is a title. After it, it is a switch.
            if (equals > 0)
            {
                Set(line.Substring(0, equals).Trim(), line.Substring(equals + 1).Trim());
                hasSetting = true;
            }
            else if (hasSetting)
            {
                Set(WithoutComment(line), "true");
            }
        }
    }

    /// <summary>Null if it is not set.</summary>
    public string? this[string key] => values[IndexOf(key)];

    public static int Whole(string name, string text, int least, int most) =>
        int.TryParse(text, out int value) && value >= least && value <= most
            ? value
            : throw new ArgumentException(name + " must be a whole number from " + least + " to " + most);

    public int Whole(string key, int fallback, int least, int most) =>
        this[key] is { } text ? Whole(key, text, least, most) : fallback;

    /// <summary>A decimal number from 0 to <paramref name="most"/>, times 1000.</summary>
    public int Thousandths(string key, int fallback, int most)
    {
        if (this[key] is not { } text)
        {
            return fallback;
        }

        long billionths = SavedText.Billionths(text);
        long thousandths = billionths / BillionthsPerThousandth;
        return billionths != Scaled.Unknown && billionths >= 0 && thousandths <= 1000L * most
            ? (int)thousandths
            : throw new ArgumentException(key + " must be a number from 0 to " + most);
    }

    public bool IsOn(string key) => (this[key] ?? "false").ToLower() switch
    {
        "true" or "yes" or "on" or "1" => true,
        "false" or "no" or "off" or "0" => false,
        _ => throw new ArgumentException(key + " must be true or false"),
    };

    private static string WithoutComment(string text)
    {
        int comment = text.IndexOf(" #");
        return comment < 0 ? text : text.Substring(0, comment).Trim();
    }

    private int IndexOf(string key)
    {
        string simple = string.Concat(key.ToLower().Split('-', '_'));
        for (int i = 0; i < keys.Length; i++)
        {
            if (string.Concat(keys[i].Split('-')) == simple)
            {
                return i;
            }
        }

        throw new ArgumentException("unknown key '" + key + "'");
    }

    private void Set(string key, string value)
    {
        if (value.Length > 1 && value[0] is '"' or '\'' && value[value.Length - 1] == value[0])
        {
            value = value.Substring(1, value.Length - 2);
        }
        else if (key.ToLower().IndexOf("password") < 0)
        {
            value = WithoutComment(value);
        }

        values[IndexOf(key)] = value.Length == 0 ? null : value;
    }
}
