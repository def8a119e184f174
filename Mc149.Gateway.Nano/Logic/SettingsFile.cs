using System;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Control;
using Mc149.Protocol.Portable.Faults;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>
/// The saved settings, and the alarms about them. An unreadable file stays in place while its alarm is up,
/// so that a restart raises that again. Desired settings wait meanwhile: the broker would bring them again.
/// </summary>
internal sealed class SettingsFile(IBoard board, GatewayCore core)
{
    private bool isUnread;
    private byte[]? waiting;

    public void Load()
    {
        string? problem;
        try
        {
            problem = board.LoadSettings() is { } file ? Take(file) : null;
        }
        catch (Exception failure)
        {
            problem = FailureText.Describe(failure);
        }

        if (problem != null)
        {
            core.HostAlarms[Alarm.SettingsCorrupt] = true;
            isUnread = true;
            board.Log("the saved settings cannot be used: " + problem);
        }
    }

    public void Save(byte[] json)
    {
        if (core.HostAlarms[Alarm.SettingsCorrupt])
        {
            waiting = json;
            return;
        }

        try
        {
            SetAsideIfUnread();
            board.SaveSettings(SettingsSeal.Add(json));
            core.HostAlarms[Alarm.SettingsUnsaved] = false;
        }
        catch (Exception failure)
        {
            core.HostAlarms[Alarm.SettingsUnsaved] = true;
            board.Log("cannot save the settings: " + FailureText.Describe(failure));
        }
    }

    /// <summary>The loss has been made up for, or told of for long enough.</summary>
    public void EndCorruptAlarm()
    {
        core.HostAlarms[Alarm.SettingsCorrupt] = false;
        if (waiting is { } json)
        {
            waiting = null;
            Save(json);
        }
    }

    private string? Take(byte[] file) =>
        SettingsSeal.Remove(file) is { } json ? core.LoadSettings(json, 0, json.Length) : "they fail their checksum";

    private void SetAsideIfUnread()
    {
        if (isUnread)
        {
            isUnread = false;
            board.SetSettingsAside();
        }
    }
}
