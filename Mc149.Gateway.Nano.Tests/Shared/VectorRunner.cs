using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Nano.Tests.Shared;

/// <summary>Puts a row of <see cref="Vectors"/> through the core, in the dialect that both runtimes speak.</summary>
internal sealed class VectorRunner : IGatewayHost
{
    private const long Second = 1_000_000_000;
    private const string HexDigits = "0123456789ABCDEF";

    private string transcript = "";
    private string lastTime = "";
    private int unanswered;
    private bool showsSaves;

    public static string Positions(string input) => Decode(input, wantsSky: false);

    public static string Skies(string input) => Decode(input, wantsSky: true);

    public static string Command(string text)
    {
        var runner = new VectorRunner();
        var core = new GatewayCore(runner, new GatewayOptions { Access = ModuleAccess.CommandsOnly }, 0);
        core.PortOpened(0);
        runner.showsSaves = text.IndexOf("revision") >= 0;
        if (runner.showsSaves)
        {
            core.Desire(Ascii(text), 0, text.Length, false, 0);
        }
        else
        {
            core.Command(Ascii(text), 0, text.Length, false, null, 0);
        }

        while (runner.unanswered != 0)
        {
            int id = runner.unanswered;
            runner.unanswered = 0;
            Feed(core, "2B" + Hex(id, 2) + (id == 'V' ? "|76 00 0016BC7A 00000001 01020304" : ""), 0);
        }

        return runner.transcript;
    }

    public static string Pulse(string offsetText)
    {
        var runner = new VectorRunner();
        var options = new GatewayOptions { Access = ModuleAccess.Passive, HasPulse = true };
        options.OnTimeStats = (json, count) => runner.transcript += Text(json, count);
        var core = new GatewayCore(runner, options, 0);
        core.PortOpened(0);
        for (int i = 0; i < 3; i++)
        {
            string timeOfWeek = Hex(123_348_000 + (1000 * i), 8);
            core.Edge(((1_797_848_130L + i) * Second) + long.Parse(offsetText), (i + 1) * Second, "gpio");
            string place = "68 00" + timeOfWeek + "07CCE000 1EB4F000 00000730|";
            string velocity = "77" + new string('0', 30) + "|";
            string solution = "78 02" + timeOfWeek + new string('0', 56) + "0E 09 04 12 02 00 0192";
            Feed(core, place + velocity + solution, ((i + 1) * Second) + (Second / 10));
        }

        core.Flush();
        return runner.lastTime + runner.transcript;
    }

    /// <summary>The bytes of an input, with preambles and checksums added.</summary>
    public static byte[] Wire(string input)
    {
        byte[] bytes = new byte[4 * input.Length];
        int length = 0;
        foreach (string message in input.Split('|'))
        {
            byte[] part = message.Length == 0 ? new byte[0] : message[0] == '$' ? Sentence(message) : Frame(message);
            System.Array.Copy(part, 0, bytes, length, part.Length);
            length += part.Length;
        }

        byte[] exact = new byte[length];
        System.Array.Copy(bytes, exact, length);
        return exact;
    }

    public static byte[] Ascii(string text)
    {
        byte[] bytes = new byte[text.Length];
        for (int i = 0; i < bytes.Length; i++)
        {
            bytes[i] = (byte)text[i];
        }

        return bytes;
    }

    /// <summary>A payload as the vectors write it.</summary>
    public static string Text(byte[] json, int count)
    {
        char[] text = new char[count];
        for (int i = 0; i < count; i++)
        {
            text[i] = json[i] == '"' ? '\'' : (char)json[i];
        }

        return new string(text);
    }

    public void WriteToModule(byte[] bytes, int count)
    {
        for (int i = 0; i < count; i++)
        {
            transcript += i < count - 10 || bytes[i] != 0xFF ? Hex(bytes[i], 2) : "";
        }

        transcript += " ";
        unanswered = bytes[4];
    }

    public void Publish(Topic topic, byte[] json, int count, bool retain)
    {
        if (topic == Topic.Time)
        {
            lastTime = Text(json, count);
        }
    }

    public void Reply(byte[] json, int count, object? replyTo) => transcript += Text(json, count);

    public void SaveSettings(byte[] json, int count) => transcript += showsSaves ? Text(json, count) : "";

    public void OnClockSample(long edgeUnixNs, long offsetNs)
    {
    }

    public void ReadStatus(HostStatus status)
    {
    }

    private static string Decode(string input, bool wantsSky)
    {
        string result = "";
        PayloadHandler collect = (epoch, json, count) => result += Text(json, count);
        var decoder = new CaptureDecoder(wantsSky ? null : collect, wantsSky ? collect : null);
        var framer = new Framer(decoder);
        byte[] bytes = Wire(input);
        framer.Feed(bytes, 0, bytes.Length);
        framer.Finish();
        decoder.Finish();
        return result;
    }

    private static void Feed(GatewayCore core, string input, long nowNs)
    {
        byte[] bytes = Wire(input);
        core.Receive(bytes, 0, bytes.Length, nowNs);
    }

    private static byte[] Sentence(string text)
    {
        int checksum = 0;
        for (int i = 1; i < text.Length; i++)
        {
            checksum ^= text[i];
        }

        return Ascii(text + "*" + Hex(checksum, 2) + "\r\n");
    }

    private static byte[] Frame(string hex)
    {
        string digits = "4E564D58" + string.Concat(hex.Split(' '));
        byte[] frame = new byte[(digits.Length / 2) + 2];
        int checksum = 0;
        for (int i = 0; i < digits.Length / 2; i++)
        {
            frame[i] = (byte)((HexDigits.IndexOf(digits[2 * i]) * 16) + HexDigits.IndexOf(digits[(2 * i) + 1]));
            checksum += i < 4 ? 0 : i % 2 == 0 ? frame[i] * 256 : frame[i];
        }

        frame[frame.Length - 2] = (byte)((checksum >> 8) & 0xFF);
        frame[frame.Length - 1] = (byte)(checksum & 0xFF);
        return frame;
    }

    private static string Hex(int value, int digits) =>
        digits == 0 ? "" : Hex(value >> 4, digits - 1) + HexDigits.Substring(value & 0x0F, 1);
}
