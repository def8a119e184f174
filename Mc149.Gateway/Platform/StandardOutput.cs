namespace Mc149.Gateway.Platform;

/// <summary>Buffered standard output. Unlike Console's, it notices that the reader has gone.</summary>
internal sealed class StandardOutput : IBufferWriter<byte>
{
    private byte[] buffer = new byte[1 << 16];
    private int length;

    public static void Line(string text) => Send(Encoding.UTF8.GetBytes(text + "\n"));

    public void WriteLine(ReadOnlySpan<byte> line)
    {
        Span<byte> room = GetSpan(line.Length + 1);
        line.CopyTo(room);
        room[line.Length] = (byte)'\n';
        length += line.Length + 1;
    }

    public void Advance(int count) => length += count;

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        if (buffer.Length - length < Math.Max(sizeHint, 1))
        {
            Flush();
            if (sizeHint > buffer.Length)
            {
                buffer = new byte[sizeHint];
            }
        }

        return buffer.AsMemory(length);
    }

    public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public void Flush()
    {
        int count = length;
        length = 0;
        Send(buffer.AsSpan(0, count));
    }

    private static void Send(ReadOnlySpan<byte> bytes)
    {
        if (!Libc.WriteAll(1, bytes))
        {
            Errno error = Libc.LastError;
            throw error == Errno.BrokenPipe
                ? new OutputClosedException()
                : new FailureException($"cannot write the output: {Libc.Describe(error)}.");
        }
    }
}
