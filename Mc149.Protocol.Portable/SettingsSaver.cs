using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Faults;

namespace Mc149.Protocol.Portable;

/// <summary>
/// Holds a reply until what its command changed is saved, so that "ok" outlasts a power cut.
/// It has the settings saved, and again if that fails. The host saves its own state.
/// </summary>
internal sealed class SettingsSaver(Publisher publisher, CommandEngine commands, AlarmSet hostAlarms, bool savesLater)
{
    private const long RetryMs = 5000;
    private const int MostWaiting = 1024;

    private Command? first;
    private Command? last;
    private int waiting;
    private bool isSavingSettings;
    private bool isSavingState;
    private long triedMs;

    private bool HasFailed => hostAlarms[Alarm.SettingsUnsaved];

    private bool IsSaving => isSavingSettings || isSavingState;

    public void Answer(Command command, long nowMs)
    {
        if (commands.HasUnsavedChanges || (command.NeedsSaving && HasFailed))
        {
            Save(nowMs);
        }

        isSavingState |= command.ChangesHostState;
        if (!IsSaving || waiting == MostWaiting)
        {
            Reply(command);
            return;
        }

        if (last == null)
        {
            first = command;
        }
        else
        {
            last.Next = command;
        }

        last = command;
        waiting++;
    }

    public void NoteSettingsSaved()
    {
        isSavingSettings = false;
        ReplyToWaiting();
    }

    public void NoteStateSaved()
    {
        isSavingState = false;
        ReplyToWaiting();
    }

    public void Tick(long nowMs)
    {
        if (commands.HasUnsavedChanges || (HasFailed && !isSavingSettings && nowMs - triedMs >= RetryMs))
        {
            Save(nowMs);
        }
    }

    private void Save(long nowMs)
    {
        commands.HasUnsavedChanges = false;
        triedMs = nowMs;
        isSavingSettings = savesLater;
        publisher.Save(commands.Saved);
    }

    private void ReplyToWaiting()
    {
        if (IsSaving)
        {
            return;
        }

        for (; first != null; first = first.Next)
        {
            Reply(first);
        }

        last = null;
        waiting = 0;
    }

    private void Reply(Command command)
    {
        bool lacksSettings = command.NeedsSaving && (isSavingSettings || HasFailed);
        bool lacksState = command.ChangesHostState && (isSavingState || hostAlarms[Alarm.StateUnsaved]);
        if (lacksSettings || lacksState)
        {
            command.FailToSave();
        }

        publisher.SendReply(command, commands.Module);
    }
}
