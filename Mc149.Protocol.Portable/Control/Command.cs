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

    public bool IsReset => Wanted.Has(CoreSettings.Reset);

    /// <summary>The sender's own name for the command, to be echoed.</summary>
    public Utf8Text? Id { get; set; }

    /// <summary>Whatever the host needs to route the reply.</summary>
    public object? ReplyTo { get; set; }

    public Outcome Outcome { get; private set; }

    public string Message { get; private set; } = "";

    /// <summary>The sender's text that the message is about, quoted after it.</summary>
    public Utf8Text? Culprit { get; private set; }

    public bool HasFailed => Outcome != Outcome.Ok;

    public bool NeedsModule => IsReset || Wanted.HasAny(SettingUse.Module);

    public void Imply(Setting setting, long value)
    {
        if (!Wanted.Has(setting))
        {
            Wanted[setting] = Implied[setting] = value;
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

    /// <summary>A refusal outranks whatever is wrong with the text.</summary>
    public void Refuse(string message)
    {
        Outcome = Outcome.Ok;
        Fail(Outcome.Refused, message);
    }
}
