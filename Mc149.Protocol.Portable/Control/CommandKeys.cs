using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Control;

/// <summary>The table of keys and their values, shared by the JSON and text spellings.</summary>
internal sealed class CommandKeys(Command command, bool isStored)
{
    public const int StoredVersion = 1;

    private const int MaxIdBytes = 256;
    private const long One = 1_000_000_000;
    private const string SentencesRule = "sentences must list some of GGA, GLL, GSA, GSV, RMC, VTG and ZDA";

    private int sentences = Settings.Unset;
    private bool hasVersion;

    public static bool StandsAlone(Utf8Text key) => key.Is("info") || key.Is("reset") || key.Is("metered");

    public static bool TakesList(Utf8Text key) => key.Is("sentences");

    public static bool IsKey(Utf8Text word) => word.IndexIn(Vocabulary.Keys) >= 0 || word.Is("id") || TakesList(word);

    /// <summary>1 for true or on, 0 for false or off, else <see cref="Settings.Unset"/>.</summary>
    public static int Switch(Utf8Text value) =>
        value.Is("true") || value.Is("on") ? 1 : value.Is("false") || value.Is("off") ? 0 : Settings.Unset;

    /// <summary>Takes one value. A list is taken item by item.</summary>
    public void Set(Utf8Text key, Utf8Text untrimmed)
    {
        Utf8Text value = untrimmed.Trimmed();
        if (key.Is("id"))
        {
            SetId(untrimmed);
        }
        else if (TakesList(key))
        {
            AddSentences(value);
        }
        else if (key.Is("reset") && !isStored)
        {
            command.IsReset = true;
            Require(Switch(value) == 1, "reset must be true");
        }
        else if (key.Is("version") && isStored)
        {
            hasVersion = value.Billionths() == StoredVersion * One;
        }
        else if (key.IndexIn(Vocabulary.Keys) is >= 0 and < Settings.Count)
        {
            SetSetting((Setting)key.IndexIn(Vocabulary.Keys), value);
        }
        else
        {
            const string KnownKeys = "the keys are rate, constellation, raim, protocol, sentences, info, "
                + "interval, tolerance, metered, live, raw, reset and id";
            command.Invalid(KnownKeys + "; unknown key", key);
        }
    }

    /// <summary>Checks what only the whole command shows.</summary>
    public void Finish()
    {
        if (sentences != Settings.Unset)
        {
            Require(command.Wanted[Setting.Protocol] != Settings.Nvmx, "sentences need protocol nmea");

            // RMC is the module's least set, and the only sure source of the date.
            command.Wanted[Setting.Protocol] = sentences | (int)Sentences.Rmc;
        }

        if (isStored)
        {
            Require(hasVersion, "the version is missing, or newer than this program");
        }
        else
        {
            bool asksForSomething = command.IsReset || command.Wanted.HasAnyThrough(Settings.Last);
            Require(asksForSomething, "the command asks for nothing; try rate 10 or info");
        }
    }

    private static int Read(Setting setting, Utf8Text value) => setting switch
    {
        Setting.Rate => RateHz(value.Billionths()),
        Setting.Constellation => value.IndexIn(Vocabulary.Constellations),
        Setting.Raim or Setting.Metered => Switch(value),
        Setting.Protocol => value.Is("nvmx") ? Settings.Nvmx : value.Is("nmea") ? (int)Sentences.All : Settings.Unset,
        Setting.Info => Switch(value) == 1 ? 1 : Settings.Unset,
        Setting.Tolerance => value.Is("off") ? 0 : ToleranceMm(value),
        Setting.Live or Setting.Raw => value.Is("off") ? 0 : Count(value, 3600, One),
        _ => Count(value, 86_400, One / 1000),
    };

    private static int RateHz(long billionths) =>
        billionths is One or 10 * One or 20 * One ? (int)(billionths / One) : Settings.Unset;

    private static int ToleranceMm(Utf8Text metres) =>
        metres.Billionths() is > 0 and < One / 10 ? Settings.Unset : Count(metres, 10_000, One / 1000);

    private static int Count(Utf8Text value, long most, long unitBillionths)
    {
        long billionths = value.Billionths();
        bool isInRange = billionths >= 0 && billionths <= most * One;
        return isInRange ? (int)Scaled.Divide(billionths, unitBillionths) : Settings.Unset;
    }

    private static string Rule(Setting setting) => setting switch
    {
        Setting.Rate => "rate must be 1, 10 or 20",
        Setting.Constellation => "constellation must be both, gps or glonass",
        Setting.Raim => "raim must be true or false",
        Setting.Protocol => "protocol must be nvmx or nmea",
        Setting.Info => "info must be true",
        Setting.Tolerance => "tolerance must be 0.1 to 10000 metres, or 0 for none",
        Setting.Metered => "metered must be true or false",
        Setting.Live => "live must be 0 to 3600 seconds",
        Setting.Raw => "raw must be 0 to 3600 seconds",
        _ => "interval must be 0 to 86400 seconds",
    };

    private void SetSetting(Setting setting, Utf8Text word)
    {
        int value = Read(setting, word);
        Require(value != Settings.Unset, Rule(setting));
        bool contradicts = command.Wanted.Has(setting) && command.Wanted[setting] != value;
        Require(!contradicts, Vocabulary.Keys[(int)setting] + " is given twice, with different values");
        command.Wanted[setting] = value;
    }

    private void SetId(Utf8Text id)
    {
        Require(id.Length <= MaxIdBytes, "id must be at most 256 bytes");
        command.Id = id.Length <= MaxIdBytes && !(id.IsBare && id.Is("null")) ? id : null;
    }

    // "RMC,GGA" in one string is a list too.
    private void AddSentences(Utf8Text list)
    {
        Require(list.Length > 0, SentencesRule);
        int start = list.Start;
        for (int at = start; at <= list.End; at++)
        {
            if (at < list.End && list.Bytes[at] != ',' && !Utf8Text.IsSpace(list.Bytes[at]))
            {
                continue;
            }

            var name = new Utf8Text(list.Bytes, start, at);
            int index = name.IndexIn(Vocabulary.Sentences);
            if (index >= 0)
            {
                sentences = (sentences == Settings.Unset ? 0 : sentences) | (2 << index);
            }
            else if (name.Length > 0)
            {
                command.Invalid(SentencesRule + "; unknown sentence", name);
            }

            start = at + 1;
        }
    }

    private void Require(bool holds, string message)
    {
        if (!holds)
        {
            command.Invalid(message);
        }
    }
}
