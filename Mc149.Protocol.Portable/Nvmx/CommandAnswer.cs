using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>What a frame says of a command.</summary>
public enum CommandResult
{
    /// <summary>Nothing: it is no answer, or that to another command.</summary>
    None,

    /// <summary>The module has taken it.</summary>
    Done,

    /// <summary>It had a bad value, or noise has spoilt its checksum. It is safe to send again.</summary>
    Rejected,

    /// <summary>The module does not know that command.</summary>
    Unknown,
}

/// <summary>Messages +, - and ?: the module's answer to a command.</summary>
public readonly struct CommandAnswer(NvmxFrame frame)
{
    /// <summary>The command is taken.</summary>
    public const char DoneId = '+';

    /// <summary>A bad value, or a bad checksum.</summary>
    public const char RejectedId = '-';

    /// <summary>The module has no such command.</summary>
    public const char UnknownId = '?';

    /// <summary>The id of the command that is answered.</summary>
    public char CommandId => (char)frame.U1(0);

    /// <summary>The verdict; <see cref="CommandResult.None"/> if the frame is of another kind.</summary>
    public CommandResult Result => frame.Letter switch
    {
        DoneId => CommandResult.Done,
        RejectedId => CommandResult.Rejected,
        UnknownId => CommandResult.Unknown,
        _ => CommandResult.None,
    };
}
