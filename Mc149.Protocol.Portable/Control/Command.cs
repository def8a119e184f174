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
internal sealed class Command
{
    private int defaults;

    public Settings Wanted { get; } = new();

    public bool IsReset { get; set; }

    /// <summary>The sender's own name for the command, to be echoed.</summary>
    public Utf8Text? Id { get; set; }

    /// <summary>Whatever the host needs to route the reply.</summary>
    public object? ReplyTo { get; set; }

    /// <summary>A bit for each <see cref="Setting"/> that has been carried out.</summary>
    public int Applied { get; private set; }

    public Outcome Outcome { get; private set; }

    public string Message { get; private set; } = "";

    /// <summary>The sender's text that the message is about, quoted after it.</summary>
    public Utf8Text? Culprit { get; private set; }

    public bool HasFailed => Outcome != Outcome.Ok;

    public bool NeedsModule => IsReset || Wanted.HasAnyThrough(Setting.Info);

    public bool HasApplied(Setting setting) => (Applied & Bit(setting)) != 0;

    public void MarkApplied(Setting setting) => Applied |= Bit(setting);

    /// <summary>Adds a value on a reset's behalf, unless the sender gave one. It is sent, but not saved.</summary>
    public void Default(Setting setting, int value)
    {
        if (!Wanted.Has(setting))
        {
            Wanted[setting] = value;
            defaults |= Bit(setting);
        }
    }

    public bool IsDefault(Setting setting) => (defaults & Bit(setting)) != 0;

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

    private static int Bit(Setting setting) => 1 << (int)setting;
}
