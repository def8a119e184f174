using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>One retained document of desired settings: the fleet's, or the gateway's own.</summary>
internal sealed class DesiredSettings(Setting savedAs, SettingValues under, bool passesOverUnknown)
{
    private string? rejectedText;

    /// <summary>What the document says, over the layers that it overrides.</summary>
    public readonly SettingValues Values = new(under.Table, under) { Origin = savedAs.Name };

    public bool PassesOverUnknown => passesOverUnknown;

    public long Revision => Values.Has(CoreSettings.Revision) ? Values[CoreSettings.Revision] : Scaled.Unknown;

    public bool IsRejected;

    /// <summary>Takes back the document that is among the saved settings.</summary>
    public void Restore(SettingValues saved)
    {
        Utf8Text text = Utf8.From(saved.Text(savedAs) ?? "");
        Command? document =
            CommandParser.Parse(text.Bytes, 0, text.Length, saved.Table, SettingUse.Desired, passesOverUnknown);
        IsRejected = document is { HasFailed: true };
        foreach (Setting row in saved.Table.Rows)
        {
            Values.Put(row, IsRejected ? null : document?.Wanted.Given(row));
        }
    }

    /// <summary>A reply to a document bears this as its id.</summary>
    public Utf8Text ReplyId => Utf8.From(savedAs.Name);

    /// <summary>True unless this very text was the last to be rejected, and has had its reply.</summary>
    public bool Reject(Command document, string text)
    {
        bool isNew = text != rejectedText;
        rejectedText = text;
        IsRejected = document.Outcome != Outcome.Refused;
        return isNew;
    }

    /// <param name="wanted">What a sound document says; null for an empty one.</param>
    /// <param name="text">That document.</param>
    /// <param name="commands">Holds what commands have set, which a new revision takes back.</param>
    /// <returns>Whether anything has changed.</returns>
    public bool Accept(SettingValues? wanted, string text, CommandEngine commands)
    {
        rejectedText = null;
        IsRejected = false;
        if (text == (commands.Saved.Text(savedAs) ?? ""))
        {
            return false;
        }

        bool isNewRevision = wanted == null || wanted[CoreSettings.Revision] != Revision;
        foreach (Setting row in Values.Table.Rows)
        {
            bool isNamed = Values.Has(row) || (wanted != null && wanted.Has(row));
            Values.Put(row, wanted?.Given(row));
            if (isNamed && isNewRevision)
            {
                commands.Saved.Put(row, null);
            }

            if (isNamed && row.Is(SettingUse.Module))
            {
                commands.Restore(row);
            }
        }

        commands.Saved.Put(savedAs, wanted == null ? null : text);
        commands.HasUnsavedChanges = true;
        return true;
    }
}
