using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable.Contact;

/// <summary>
/// What has been learnt of one module with one firmware. Its stored form is words:
/// the version, the identity, and then whichever of the findings hold.
/// </summary>
internal sealed class ModuleFindings(Evidence ranges)
{
    private const string Version = "1";
    private const string Compared = "compared";
    private const string GoodGps = "good-gps";
    private const string GoodGlonass = "good-glonass";

    private string identity = "";
    private string? text;
    private int flagsInText = -1;

    public bool IsCompared;

    /// <summary>The bits of the checks that the comparison failed.</summary>
    public int Differences;

    /// <summary>Whether the comparison is to be made again, and so is not stored.</summary>
    public bool IsProvisional;

    /// <summary>Null if nothing is worth keeping. It stays the same object until something changes.</summary>
    public string? Text
    {
        get
        {
            int flags = (ranges.HasHadGoodGps ? 1 : 0) | (ranges.HasHadGoodGlonass ? 2 : 0);
            if (flags != flagsInText)
            {
                flagsInText = flags;
                text = Write();
            }

            return text;
        }
    }

    /// <summary>Text of another version, or damaged, counts as none: the comparison is then made again.</summary>
    public void Load(string? stored)
    {
        string[] words = (stored ?? "").Trim().Split(' ');
        if (words.Length < 2 || words[0] != Version)
        {
            return;
        }

        identity = words[1];
        int differences = 0;
        foreach (Check check in Check.All)
        {
            differences |= check.FollowsMismatch && Has(words, check.Name) ? check.Bit : 0;
        }

        Set(Has(words, Compared), differences, isProvisional: false);
        ranges.HasHadGoodGps = Has(words, GoodGps);
        ranges.HasHadGoodGlonass = Has(words, GoodGlonass);
    }

    /// <summary>True if this is another module or firmware, of which nothing is known.</summary>
    public bool Meet(string module)
    {
        if (module == identity)
        {
            return false;
        }

        identity = module;
        ranges.HasHadGoodGps = false;
        ranges.HasHadGoodGlonass = false;
        ForgetComparison();
        return true;
    }

    public void NoteComparison(int differences, bool isProvisional) => Set(true, differences, isProvisional);

    public void ForgetComparison() => Set(false, 0, isProvisional: false);

    private static bool Has(string[] words, string wanted)
    {
        bool has = false;
        foreach (string word in words)
        {
            has |= word == wanted;
        }

        return has;
    }

    private void Set(bool isCompared, int differences, bool isProvisional)
    {
        IsCompared = isCompared;
        Differences = differences;
        IsProvisional = isProvisional;
        flagsInText = -1;
    }

    private string? Write()
    {
        // Modules without an identity cannot be told apart, so their agreement is not stored.
        // Their good ranges are, since those only switch more checks on.
        bool lasts = IsCompared && !IsProvisional && (identity.Length > 0 || Differences != 0);
        string words = lasts ? " " + Compared : "";
        foreach (Check check in Check.All)
        {
            words += (Differences & check.Bit) != 0 && lasts ? " " + check.Name : "";
        }

        words += ranges.HasHadGoodGps ? " " + GoodGps : "";
        words += ranges.HasHadGoodGlonass ? " " + GoodGlonass : "";
        return words.Length == 0 ? null : Version + " " + identity + words;
    }
}
