namespace Mc149.Protocol.Portable.Framing;

/// <summary>
/// Finds a sentence's commas and its end. A host may put a faster one in its place; the framer judges the result.
/// </summary>
public class SentenceScanner
{
    /// <summary>The bytes and the list are so much longer than they need be, for a scanner's own use.</summary>
    public const int SlackBytes = 16;

    // Text and a comma are the number of fields that they add.
    private const byte Text = 0;
    private const byte Comma = 1;
    private const byte End = 2;

    private readonly byte[] byteKinds = new byte[256];

    public SentenceScanner()
    {
        for (int character = 0; character < byteKinds.Length; character++)
        {
            byteKinds[character] = character is < ' ' or '$' or '*' or > '~' ? End : character == ',' ? Comma : Text;
        }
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
        // Every byte's position is stored and only a comma's is kept, which is faster than a branch.
        byte[] kinds = byteKinds;
        int checksum = 0;
        int fields = 1;
        int at = start;
        for (; at < limit && kinds[bytes[at]] is not End and var kind; at++)
        {
            commas[fields] = (ushort)at;
            fields += kind;
            checksum ^= bytes[at];
        }

        Fields = fields;
        Checksum = checksum;
        return at;
    }
}
