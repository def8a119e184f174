using System;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;

namespace Mc149.Protocol.Portable.Nvmx;

/// <summary>
/// One of the module's six commands. Write <see cref="ToBytes"/> to its port, and look for the answer with
/// <see cref="ResultIn"/>. The module takes commands in either protocol, and forgets them when it loses power.
/// </summary>
public readonly struct NvmxCommand
{
    /// <summary>The id of <see cref="SetRate"/>.</summary>
    public const char RateId = '5';

    /// <summary>The id of <see cref="RequestInfo"/>.</summary>
    public const char InfoId = 'V';

    /// <summary>The id of <see cref="SetConstellation"/>.</summary>
    public const char ConstellationId = 'F';

    /// <summary>The id of <see cref="SetRaim"/>.</summary>
    public const char RaimId = 'Q';

    /// <summary>The id of <see cref="UseNmea"/>.</summary>
    public const char NmeaId = 'M';

    /// <summary>The id of <see cref="UseNvmx"/>.</summary>
    public const char NvmxId = 'X';

    /// <summary>The most that <see cref="WriteTo"/> writes.</summary>
    public const int MaxBytes = NvmxFrame.OverheadBytes + 25 + PostambleBytes;

    internal const string Ids = "5VFQMX";

    private const int PostambleBytes = 10;

    // Each is an id and at most one byte of argument; the rest of its payload is fixed.
    private readonly int argument;

    internal NvmxCommand(char id, int argument)
    {
        Id = id;
        this.argument = argument;
    }

    /// <summary>The character that names it, in its frame and in the answer.</summary>
    public char Id { get; }

    private int Length => Id == '\0'
        ? throw new InvalidOperationException("This is no command. Make one with a method such as SetRate.")
        : NvmxFrame.OverheadBytes + PayloadBytes(Id) + PostambleBytes;

    /// <summary>Sets the rate, from the next whole second. At 20 Hz the module sends no satellites.</summary>
    /// <exception cref="ArgumentOutOfRangeException">It is not 1, 10 or 20.</exception>
    public static NvmxCommand SetRate(int hertz) => hertz is 1 or 10 or 20
        ? new NvmxCommand(RateId, 20 / hertz)
        : throw new ArgumentOutOfRangeException(nameof(hertz), "The rate must be 1, 10 or 20 Hz.");

    /// <summary>Chooses the systems that the solution uses.</summary>
    /// <exception cref="ArgumentOutOfRangeException">It is not Both, Gps or Glonass.</exception>
    public static NvmxCommand SetConstellation(Constellation systems) => systems switch
    {
        Constellation.Both => new NvmxCommand(ConstellationId, 0),
        Constellation.Glonass => new NvmxCommand(ConstellationId, 1),
        Constellation.Gps => new NvmxCommand(ConstellationId, 2),
        _ => throw new ArgumentOutOfRangeException(nameof(systems), "The systems must be Both, Gps or Glonass."),
    };

    /// <summary>Switches the module's own check of its ranges on or off.</summary>
    public static NvmxCommand SetRaim(bool isOn) => new(RaimId, isOn ? 1 : 0);

    /// <summary>Switches to NMEA, with these sentences. RMC is always among them.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A bit is set that names no sentence.</exception>
    public static NvmxCommand UseNmea(Sentences sentences) => (sentences & ~Sentences.All) == 0
        ? new NvmxCommand(NmeaId, (int)(sentences | Sentences.Rmc))
        : throw new ArgumentOutOfRangeException(nameof(sentences), "The module has no such sentence.");

    /// <summary>Switches to NVMX, the module's binary protocol.</summary>
    public static NvmxCommand UseNvmx() => new(NvmxId, 0);

    /// <summary>Asks for a <see cref="DeviceInfo"/> frame, which comes beside the answer.</summary>
    public static NvmxCommand RequestInfo() => new(InfoId, 0);

    /// <summary>The frame and its postamble, in a new array.</summary>
    public byte[] ToBytes()
    {
        byte[] bytes = new byte[Length];
        WriteTo(bytes);
        return bytes;
    }

    /// <summary>Writes the same to the start of a buffer, and gives their length.</summary>
    /// <exception cref="ArgumentException">It is too short. <see cref="MaxBytes"/> is always enough.</exception>
    public int WriteTo(byte[] buffer)
    {
        int length = Length;
        if (buffer.Length < length)
        {
            throw new ArgumentException("This command needs a buffer of " + length + " bytes.", nameof(buffer));
        }

        int postambleAt = length - PostambleBytes;
        for (int at = 0; at < length; at++)
        {
            buffer[at] = (byte)(at < postambleAt ? 0 : 0xFF);
        }

        for (int at = 0; at < NvmxFrame.PreambleBytes; at++)
        {
            buffer[at] = (byte)"NVMX"[at];
        }

        buffer[NvmxFrame.PreambleBytes] = (byte)Id;
        buffer[NvmxFrame.HeaderBytes] = (byte)(Id == ConstellationId ? 0x04 : 0);
        buffer[ArgumentAt(Id)] = (byte)argument;

        // The checksum's place still holds zero, so the error is the checksum itself.
        int checksum = NvmxFrame.ChecksumError(buffer, 0, PayloadBytes(Id));
        buffer[postambleAt - 2] = (byte)(checksum >> 8);
        buffer[postambleAt - 1] = (byte)(checksum & 0xFF);
        return length;
    }

    /// <summary>
    /// What any frame says of this command. An answer names only the id, so send one command of a kind at a time.
    /// </summary>
    public CommandResult ResultIn(NvmxFrame frame)
    {
        var answer = new CommandAnswer(frame);
        return answer.CommandId == Id ? answer.Result : CommandResult.None;
    }

    /// <summary>As a gateway's command would spell it, such as "rate 10".</summary>
    public override string ToString() => Id switch
    {
        RateId => "rate " + (20 / argument),
        InfoId => "info",
        ConstellationId => "constellation " + argument switch { 0 => "both", 1 => "glonass", _ => "gps" },
        RaimId => argument == 0 ? "raim off" : "raim on",
        NmeaId => "protocol nmea",
        NvmxId => "protocol nvmx",
        _ => "no command",
    };

    internal static int PayloadBytes(char id) => id == RateId ? 25 : 3;

    /// <summary>Where in the frame the argument stands.</summary>
    internal static int ArgumentAt(char id) => NvmxFrame.HeaderBytes + id switch { RateId => 18, RaimId => 0, _ => 2 };
}
