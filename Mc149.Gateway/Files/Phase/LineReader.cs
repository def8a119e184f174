using Mc149.Gateway.Files.Captures;

namespace Mc149.Gateway.Files.Phase;

/// <summary>Gives the lines of a text file as bytes, whatever ends them.</summary>
internal sealed class LineReader(CaptureFile file)
{
    private const int LongestLineBytes = 1 << 16;

    private readonly byte[] buffer = new byte[LongestLineBytes];
    private int start;
    private int end;
    private bool isAtEnd;

    /// <summary>Of the last line, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>The line lasts until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        while (true)
        {
            ReadOnlySpan<byte> rest = buffer.AsSpan(start..end);
            int length = rest.IndexOfAny("\r\n"u8);

            // A CR at the very end may be half of a CR LF.
            bool isWhole = length >= 0 && !(length == rest.Length - 1 && rest[length] == '\r');
            if (isWhole || (isAtEnd && !rest.IsEmpty))
            {
                if (length < 0)
                {
                    length = rest.Length;
                }

                start += Math.Min(rest.Length, length + (rest[length..].StartsWith("\r\n"u8) ? 2 : 1));
                line = rest.StartsWith("\uFEFF"u8) ? rest[3..length] : rest[..length];
                Number++;
                return true;
            }

            if (isAtEnd)
            {
                line = default;
                return false;
            }

            Fill();
        }
    }

    private void Fill()
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        end -= start;
        start = 0;
        if (end == buffer.Length)
        {
            throw new FailureException($"{file.Name} has a line of over 64 KiB, so it is no log of phase.");
        }

        int count = file.Read(buffer.AsSpan(end));
        end += count;
        isAtEnd = count == 0;
    }
}
