using System;
using Mc149.Protocol.Portable.Text;

namespace Mc149.Protocol.Portable.Control;

/// <summary>
/// A checksum for the saved settings, so that no damage is taken for another setting.
/// It stands first, under the key "id", which every release passes over. A release before 0.4.0 writes none.
/// </summary>
public static class SettingsSeal
{
    private const string Key = "{\"id\":";

    // Of CRC-32C, with its bits reversed.
    private const uint Polynomial = 0x82F63B78;

    private static readonly uint[] Remainders = MakeRemainders();

    /// <summary>Takes the JSON that a host is given to save, and gives the file for it.</summary>
    public static byte[] Add(byte[] json) => Joined(HeadFor(json), json, from: 1);

    /// <summary>The JSON of such a file. Null if it has changed since it was saved.</summary>
    public static byte[]? Remove(byte[] file)
    {
        if (!StartsWith(file, Key))
        {
            return file;
        }

        int headBytes = Key.Length;
        while (headBytes < file.Length && file[headBytes - 1] != ',')
        {
            headBytes++;
        }

        byte[] json = Joined("{", file, from: headBytes);
        return StartsWith(file, HeadFor(json)) ? json : null;
    }

    // Blanks at the end do not count, since an editor may add a line end.
    private static string HeadFor(byte[] json)
    {
        int count = json.Length;
        while (count > 0 && json[count - 1] is (byte)'\r' or (byte)'\n' or (byte)' ')
        {
            count--;
        }

        uint sum = uint.MaxValue;
        for (int at = 0; at < count; at++)
        {
            sum = Remainders[(sum ^ json[at]) & 0xFF] ^ (sum >> 8);
        }

        return Key + ((long)sum).ToString() + ",";
    }

    private static byte[] Joined(string head, byte[] tail, int from)
    {
        byte[] joined = new byte[head.Length + tail.Length - from];
        Array.Copy(Utf8.ToBytes(head), joined, head.Length);
        Array.Copy(tail, from, joined, head.Length, tail.Length - from);
        return joined;
    }

    private static bool StartsWith(byte[] file, string head) =>
        file.Length >= head.Length && new Utf8Text(file, 0, head.Length).ToString() == head;

    private static uint[] MakeRemainders()
    {
        uint[] remainders = new uint[256];
        for (uint value = 0; value < remainders.Length; value++)
        {
            uint remainder = value;
            for (int bit = 0; bit < 8; bit++)
            {
                remainder = (remainder >> 1) ^ ((remainder & 1) * Polynomial);
            }

            remainders[value] = remainder;
        }

        return remainders;
    }
}
