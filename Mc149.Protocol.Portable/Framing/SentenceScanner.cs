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

    // Times a lone top bit of a byte, shifted down by seven, this has that byte's index in its own top byte.
    private const long Indices = 0x0001_0203_0405_0607;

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
        long sum = 0;
        int fields = 1;
        int at = start;
        while (at < limit)
        {
            // A top bit marks each byte below a comma or past a tilde. Only the lowest mark is sure to be right.
            long eight = BitConverter.ToInt64(bytes, at);
            long unusual = ((eight - (',' * EachByte)) | (eight + EachByte) | eight) & TopBits;
            int count = unusual == 0 ? 8 : (int)((((unusual & -unusual) >> 7 & EachByte) * Indices) >> 56);
            if (count < 8 || at + 8 > limit)
            {
                count = count < limit - at ? count : limit - at;
                eight &= (1L << (8 * count)) - 1;
            }

            sum ^= eight;
            for (long found = (~((eight ^ (',' * EachByte)) + ~TopBits) >> 7) & EachByte; found != 0; found &= found - 1)
            {
                commas[fields++] = (ushort)(at + (int)(((found & -found) * Indices) >> 56));
            }

            at += count;
            if (count < 8)
            {
                if (at == limit || (char)bytes[at] is < ' ' or '$' or '*' or > '~')
                {
                    break;
                }

                sum ^= bytes[at++];
            }
        }

        sum ^= sum >> 32;
        sum ^= sum >> 16;
        Fields = fields;
        Checksum = (int)(sum ^ (sum >> 8)) & 0xFF;
        return at;
    }
}
