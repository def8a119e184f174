namespace Mc149.Gateway.Platform;

/// <summary>A small file that is written on a thread of its own, since a card can take a second to do it.</summary>
/// <param name="path">The file.</param>
/// <param name="onWritten">Is told after each write why it failed, or null.</param>
internal sealed class BackgroundFile(string path, Action<string?>? onWritten = null)
{
    private readonly Lock gate = new();
    private readonly WorkQueue writer = new("file");
    private byte[]? unwritten;
    private bool isAddition;
    private long writingSinceMs = long.MaxValue;

    /// <summary>Is asked on that thread before each write, and may give a reason against it.</summary>
    public Func<string?> WhyNot { get; init; } = () => null;

    /// <summary>Whether something waits that is newer than what is being written.</summary>
    public bool HasUnwritten => Volatile.Read(ref unwritten) != null;

    /// <summary>Whether a write has been running for so long.</summary>
    public bool IsStalled(long limitMs, long nowMs) => nowMs - limitMs >= Volatile.Read(ref writingSinceMs);

    public void Replace(byte[] bytes)
    {
        lock (gate)
        {
            isAddition = false;
            Queue(bytes);
        }
    }

    /// <summary>Adds to the file's end. A power cut may lose that.</summary>
    public void Append(byte[] bytes)
    {
        lock (gate)
        {
            isAddition |= unwritten == null;
            Queue([.. unwritten ?? [], .. bytes]);
        }
    }

    public void Finish() => writer.Finish();

    private void Queue(byte[] bytes)
    {
        if (unwritten == null)
        {
            writer.Add(Write);
        }

        unwritten = bytes;
    }

    private void Write()
    {
        byte[] bytes;
        bool appends;
        lock (gate)
        {
            bytes = unwritten!;
            appends = isAddition;
            unwritten = null;
        }

        Volatile.Write(ref writingSinceMs, HostClock.SteadyMs);
        string? problem = WhyNot() ?? Failures.OfFileWork(() =>
        {
            if (appends)
            {
                File.AppendAllBytes(path, bytes);
            }
            else
            {
                DurableFile.Replace(path, bytes);
            }
        });
        Volatile.Write(ref writingSinceMs, long.MaxValue);
        onWritten?.Invoke(problem);
    }
}
