using System.Runtime.CompilerServices;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Framing;

/// <summary>A view of one NMEA sentence with a good checksum. Field 0 is the address, such as GNRMC.</summary>
public sealed class NmeaSentence
{
    /// <summary>
    /// The longest sentence, from its dollar sign to its checksum. Real receivers pass the standard's 82.
    /// </summary>
    public const int MaxBytes = 256;

    internal readonly byte[] Bytes;

    /// <summary>Where each field's leading delimiter stands in the bytes. That of field 0 is the dollar sign.</summary>
    internal readonly ushort[] Delimiters;

    /// <summary><see cref="FieldCount"/>, without the cost of a call.</summary>
    internal int Fields;

    /// <summary>The address's first two letters, as one number.</summary>
    internal int Talker;

    internal NmeaSentence(byte[] bytes, ushort[] delimiters)
    {
        Bytes = bytes;
        Delimiters = delimiters;
    }

    /// <summary>With the address, and without the checksum.</summary>
    public int FieldCount => Fields;

    /// <summary>A field as it was sent; empty past the last one. This allocates.</summary>
    public string Text(int field)
    {
        char[] text = new char[End(field) - Start(field)];
        for (int i = 0; i < text.Length; i++)
        {
            text[i] = (char)Bytes[Start(field) + i];
        }

        return new string(text);
    }

    /// <summary>Whether field 0 is this, without allocating.</summary>
    public bool HasAddress(string address)
    {
        bool same = End(0) - Start(0) == address.Length;
        for (int i = 0; same && i < address.Length; i++)
        {
            same = Bytes[Start(0) + i] == address[i];
        }

        return same;
    }

    internal void MoveTo(int dollarAt, int fieldCount)
    {
        Delimiters[0] = (ushort)dollarAt;
        Fields = fieldCount;
        Talker = (Bytes[dollarAt + 1] << 8) | Bytes[dollarAt + 2];
    }

    [MethodImpl(Inline.Always)]
    internal int Start(int field) => field < Fields ? Delimiters[field] + 1 : 0;

    [MethodImpl(Inline.Always)]
    internal int End(int field) => field < Fields ? Delimiters[field + 1] : 0;

    [MethodImpl(Inline.Always)]
    internal int Length(int field) => field < Fields ? Delimiters[field + 1] - Delimiters[field] - 1 : 0;
}
