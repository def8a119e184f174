using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>One retained document of desired settings: the fleet's, or the gateway's own.</summary>
/// <param name="savedAs">The row that holds its text.</param>
/// <param name="revertedFrom">The row that holds the higher revision that it has replaced, if it has.</param>
/// <param name="under">The layers that it overrides.</param>
/// <param name="passesOverUnknown">Whether it is taken though it has keys that are not in the table.</param>
internal sealed class DesiredSettings(
    Setting savedAs, Setting revertedFrom, SettingValues under, bool passesOverUnknown)
{
    private string? rejectedText;

    /// <summary>What the document says, over the layers that it overrides.</summary>
    public readonly SettingValues Values = new(under.Table, under) { Origin = savedAs.Name };

    /// <summary>Set while the latest document is not taken.</summary>
    public Rejection? Rejected;

    public bool PassesOverUnknown => passesOverUnknown;

    public long Revision => Values.Has(CoreSettings.Revision) ? Values[CoreSettings.Revision] : Scaled.Unknown;

    /// <summary>A reply to a document bears this as its id.</summary>
    public Utf8Text ReplyId => Utf8.From(savedAs.Name);

    /// <summary>Takes back the document that is among the saved settings.</summary>
    public void Restore(SettingValues saved)
    {
        Utf8Text text = Utf8.From(saved.Text(savedAs) ?? "");
        Command? document =
            CommandParser.Parse(text.Bytes, 0, text.Length, saved.Table, SettingUse.Desired, passesOverUnknown);
        Rejected = document is { HasFailed: true } ? new Rejection(document) : null;
        foreach (Setting row in saved.Table.Rows)
        {
            Values.Put(row, Rejected == null ? document?.Wanted.Given(row) : null);
        }
    }

    /// <summary>True unless this very text was the last to be rejected, and has had its reply.</summary>
    public bool Reject(Command document, string text)
    {
        bool isNew = text != rejectedText;
        rejectedText = text;
        Rejected = new Rejection(document);
        return isNew;
    }

    /// <param name="document">A sound one, which gets a remark on what it has undone; null for an empty one.</param>
    /// <param name="text">That document.</param>
    /// <param name="commands">Holds what commands have set, which a new revision takes back.</param>
    /// <returns>Whether any setting may have changed.</returns>
    public bool Accept(Command? document, string text, CommandEngine commands)
    {
        rejectedText = null;
        Rejected = null;
        SettingValues saved = commands.Saved;
        if (text == (saved.Text(savedAs) ?? ""))
        {
            return false;
        }

        SettingValues? wanted = document?.Wanted;
        bool isNewRevision = wanted == null || wanted[CoreSettings.Revision] != Revision;
        if (isNewRevision)
        {
            NoteReversion(document, saved);
        }

        foreach (Setting row in Values.Table.Rows)
        {
            bool isNamed = Values.Has(row) || (wanted != null && wanted.Has(row));
            Values.Put(row, wanted?.Given(row));
            if (isNamed && isNewRevision && saved.Has(row))
            {
                TakeBackCommand(row, saved, document);
            }

            if (isNamed && row.Is(SettingUse.Module))
            {
                commands.Restore(row);
            }
        }

        saved.Put(savedAs, wanted == null ? null : text);
        commands.HasUnsavedChanges = true;
        return true;
    }

    private static void TakeBackCommand(Setting row, SettingValues saved, Command? document)
    {
        object? commanded = saved.Given(row);
        saved.Put(row, null);
        if (document != null && commanded!.ToString() != saved.Text(row))
        {
            document.Undone.Put(row, commanded);
            document.Remark("it has undone the command for " + row.Name);
        }
    }

    private void NoteReversion(Command? document, SettingValues saved)
    {
        bool isOlder = document != null && Revision != Scaled.Unknown
            && document.Wanted[CoreSettings.Revision] < Revision;
        saved[revertedFrom] = isOlder ? Revision : Scaled.Unknown;
        if (isOlder)
        {
            document!.Remark("it has gone back from revision " + Revision + ", so the broker may have lost a change");
        }
    }
}
