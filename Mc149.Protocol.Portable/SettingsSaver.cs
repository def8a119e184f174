using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Faults;

namespace Mc149.Protocol.Portable;

/// <summary>
/// Has the settings saved before a command is answered, so that "ok" outlasts a power cut. A failed save is repeated.
/// </summary>
internal sealed class SettingsSaver(Publisher publisher, CommandEngine commands, AlarmSet hostAlarms, bool savesLater)
{
    private const long RetryMs = 5000;
    private const int MostWaiting = 1024;

    private Command? first;
    private Command? last;
    private int waiting;
    private bool isSaving;
    private long triedMs;

    private bool HasFailed => hostAlarms[Alarm.SettingsUnsaved];

    public void Answer(Command command, long nowMs)
    {
        if (commands.HasUnsavedChanges || (command.NeedsSaving && HasFailed))
        {
            Save(nowMs);
        }

        if (!isSaving || waiting == MostWaiting)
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

    public void NoteSaved()
    {
        isSaving = false;
        for (; first != null; first = first.Next)
        {
            Reply(first);
        }

        last = null;
        waiting = 0;
    }

    public void Tick(long nowMs)
    {
        if (commands.HasUnsavedChanges || (HasFailed && !isSaving && nowMs - triedMs >= RetryMs))
        {
            Save(nowMs);
        }
    }

    private void Save(long nowMs)
    {
        commands.HasUnsavedChanges = false;
        triedMs = nowMs;
        isSaving = savesLater;
        publisher.Save(commands.Saved);
    }

    private void Reply(Command command)
    {
        if (command.NeedsSaving && (isSaving || HasFailed))
        {
            command.FailToSave();
        }

        publisher.SendReply(command, commands.Module);
    }
}
