using Mc149.Protocol.Portable.Framing;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>Messages +, - and ?: the module's answer to a command.</summary>
public readonly struct CommandAnswer(NvmxFrame frame)
{
    public const char DoneId = '+';

    /// <summary>A bad value, or a bad checksum.</summary>
    public const char RejectedId = '-';

    public const char UnknownId = '?';

    /// <summary>The id of the command that is answered.</summary>
    public char CommandId => (char)frame.U1(0);
}
