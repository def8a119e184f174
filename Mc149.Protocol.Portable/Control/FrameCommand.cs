using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>
/// The frame spelling, raw or in hex.
/// The frame is read as a setting and built afresh, so nothing undocumented gets through.
/// </summary>
internal static class FrameCommand
{
    public static bool StartsWithPreamble(Utf8Text frame) =>
        frame.Length >= NvmxFrame.PreambleBytes && NvmxFrame.HasPreamble(frame.Bytes, frame.Start);

    /// <summary>The bytes that the text spells in hex, or null if it is not hex.</summary>
    public static Utf8Text? FromHex(Utf8Text text)
    {
        byte[] bytes = new byte[(text.Length / 2) + 1];
        int digits = 0;
        for (int at = text.Start; at < text.End; at++)
        {
            int character = text.Bytes[at];
            if (character == '0' && at + 1 < text.End && (text.Bytes[at + 1] | 0x20) == 'x')
            {
                at++;
            }
            else if (Scaled.HexDigit(character) >= 0)
            {
                bytes[digits / 2] = (byte)((bytes[digits / 2] << 4) | Scaled.HexDigit(character));
                digits++;
            }
            else if (!Utf8Text.IsSpace(character) && character is not (',' or ':' or '-'))
            {
                return null;
            }
        }

        return new Utf8Text(bytes, 0, (digits + 1) / 2);
    }

    public static void Read(Utf8Text frame, Command command)
    {
        byte[] bytes = frame.Bytes;
        char id = frame.Length > NvmxFrame.PreambleBytes ? (char)bytes[frame.Start + NvmxFrame.PreambleBytes] : ' ';
        int length = NvmxFrame.OverheadBytes + NvmxCommand.PayloadBytes(id);
        if (id < ' ' || id > '~' || NvmxCommand.Ids.IndexOf(id) < 0)
        {
            command.Invalid("the id of the frame must be 5, V, F, Q, M or X");
        }
        else if (frame.Length < length || !IsPostamble(frame, frame.Start + length))
        {
            command.Invalid("the frame must be " + length + " bytes long, with nothing after it but the postamble");
        }
        else if (NvmxFrame.ChecksumError(bytes, frame.Start, NvmxCommand.PayloadBytes(id)) != 0)
        {
            command.Invalid("the checksum of the frame is wrong");
        }
        else if (!IsDocumented(frame, id, length) || !SettingFrames.TryRead(id, Argument(frame, id), command.Wanted))
        {
            command.Invalid("the frame holds a value that the manual does not list; reserved bytes must be zero");
        }
    }

    private static int Argument(Utf8Text frame, char id) => frame.Bytes[frame.Start + NvmxCommand.ArgumentAt(id)];

    private static bool IsPostamble(Utf8Text frame, int from)
    {
        for (int at = from; at < frame.End; at++)
        {
            if (frame.Bytes[at] is not (0xFF or 0x0D or 0x0A))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsDocumented(Utf8Text frame, char id, int length)
    {
        byte[] documented = new NvmxCommand(id, Argument(frame, id)).ToBytes();
        for (int i = 0; i < length; i++)
        {
            if (documented[i] != frame.Bytes[frame.Start + i])
            {
                return false;
            }
        }

        return true;
    }
}
