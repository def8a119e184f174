using System;

namespace Mc149.Protocol.Portable.Framing;

/// <summary>
/// Finds a sentence's commas and its end. A host may put a faster one in its place; the framer judges the result.
/// </summary>
public class SentenceScanner
{
    /// <summary>The bytes and the list are so much longer than they need be, for a scanner's own use.</summary>
    public const int SlackBytes = 16;

    private const long EachByte = 0x0101_0101_0101_0101;
    private const long TopBits = EachByte << 7;
    private const long Commas = ',' * EachByte;

    // Times the lowest bit of one byte, this has that byte's index in its top byte.
    private const long Indices = 0x0001_0203_0405_0607;

    /// <summary>The portable scanner, which needs no vector instructions.</summary>
    public SentenceScanner()
    {
    }

    /// <summary>One more than the commas that were found.</summary>
    public int Fields { get; protected set; }

    /// <summary>The exclusive or of the bytes that were passed.</summary>
    public int Checksum { get; protected set; }

    /// <summary>
    /// Stops at a star or a byte that no sentence holds, and gives its index; or else the end. The index of each
    /// comma goes into the list, from its second place on.
    /// </summary>
    public virtual int Scan(byte[] bytes, int start, int limit, ushort[] commas)
    {
        // Eight bytes at a time, the first in the lowest bits, for as long as all lie from the comma to the tilde.
        long sum = 0;
        int fields = 1;
        int at = start;
        for (int lastWhole = limit - 8; at <= lastWhole; at += 8)
        {
            long eight = BitConverter.ToInt64(bytes, at);
            if ((((eight - Commas) | (eight + EachByte)) & TopBits) != 0)
            {
                break;
            }

            // A comma is the one byte that becomes zero, and so takes no carry into its top bit.
            long marks = (~((eight ^ Commas) + ~TopBits) >> 7) & EachByte;
            for (; marks != 0; marks &= marks - 1)
            {
                commas[fields++] = (ushort)(at + (int)(((marks & -marks) * Indices) >> 56));
            }

            sum ^= eight;
        }

        for (; at < limit && (char)bytes[at] is not (< ' ' or '$' or '*' or > '~') and var letter; at++)
        {
            if (letter == ',')
            {
                commas[fields++] = (ushort)at;
            }

            sum ^= letter;
        }

        sum ^= sum >> 32;
        sum ^= sum >> 16;
        Fields = fields;
        Checksum = (int)(sum ^ (sum >> 8)) & 0xFF;
        return at;
    }
}
