using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

internal enum Outcome
{
    Ok,
    Invalid,
    Rejected,
    Unsupported,
    Timeout,
    Offline,
    Busy,
    Refused,
    Unsaved,
    Pending,
}

/// <summary>One command, from its parsing to its reply.</summary>
internal sealed class Command(SettingTable table)
{
    public SettingValues Wanted { get; } = new(table);

    /// <summary>What has been carried out.</summary>
    public SettingValues Applied { get; } = new(table);

    /// <summary>What a reset adds for the module's sake. It is sent, but not saved.</summary>
    public SettingValues Implied { get; } = new(table);

    /// <summary>What a reset has taken back.</summary>
    public SettingValues Undone { get; } = new(table);

    /// <summary>What the host adds to the reply.</summary>
    public string HostMembers { get; set; } = "";

    /// <summary>The one that waits behind it for its reply.</summary>
    public Command? Next { get; set; }

    public bool NeedsSaving => Applied.HasAny(SettingUse.Saved) || Applied.Has(CoreSettings.Reset);

    public bool ChangesHostState => Applied.HasAny(SettingUse.HostState);

    public bool IsReset => Wanted.Has(CoreSettings.Reset);

    /// <summary>The sender's own name for the command, to be echoed.</summary>
    public Utf8Text? Id { get; set; }

    /// <summary>Whatever the host needs to route the reply.</summary>
    public object? ReplyTo { get; set; }

    public Outcome Outcome { get; private set; }

    /// <summary>Why it failed; or, if it did not, what keeps it from having its effect.</summary>
    public string Message { get; set; } = "";

    /// <summary>The sender's text that the message is about, quoted after it.</summary>
    public Utf8Text? Culprit { get; private set; }

    public bool HasFailed => Outcome != Outcome.Ok;

    public bool NeedsModule => IsReset || Wanted.HasAny(SettingUse.Module);

    public void Imply(Setting setting, long value)
    {
        if (!Wanted.Has(setting))
        {
            Wanted[setting] = value;
            Implied[setting] = value;
        }
    }

    /// <summary>The first failure is the one that is reported.</summary>
    public void Fail(Outcome outcome, string message, Utf8Text? culprit = null)
    {
        if (!HasFailed)
        {
            Outcome = outcome;
            Message = message;
            Culprit = culprit;
        }
    }

    public void Invalid(string message, Utf8Text? culprit = null) => Fail(Outcome.Invalid, message, culprit);

    /// <summary>Adds to the message of a command that has not failed.</summary>
    public void Remark(string remark)
    {
        if (!HasFailed)
        {
            Message = Message.Length == 0 ? remark : Message + "; " + remark;
        }
    }

    public void FailToSave()
    {
        const string Unsaved = "what was applied is not saved, so a restart would lose it; the save is tried again";
        if (HasFailed)
        {
            Message += "; " + Unsaved;
        }
        else
        {
            Fail(Outcome.Unsaved, Unsaved);
        }
    }

    /// <summary>A refusal outranks whatever is wrong with the text.</summary>
    public void Refuse(string message)
    {
        Outcome = Outcome.Ok;
        Fail(Outcome.Refused, message);
    }
}
