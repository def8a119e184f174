namespace Mc149.Gateway.Platform;

/// <summary>
/// A small file that is replaced whole, on a thread of its own, since a card can take a second to do it.
/// </summary>
/// <param name="path">The file.</param>
/// <param name="onWritten">Is told after each write why it failed, or null.</param>
internal sealed class StateFile(string path, Action<string?>? onWritten = null)
{
    private const int FormatVersion = 1;

    private readonly Lock gate = new();
    private byte[]? unwritten;
    private bool isAddition;
    private Thread? writer;

    /// <summary>Whether something waits that is newer than what is being written.</summary>
    public bool HasUnwritten => Volatile.Read(ref unwritten) != null;

    /// <summary>
    /// What was saved as JSON, through a reader that may throw. A fault of the file costs only its content.
    /// </summary>
    public T? Load<T>(Func<JsonNode, T> read)
    {
        try
        {
            JsonNode? stored = File.Exists(path) ? JsonNode.Parse(File.ReadAllBytes(path)) : null;
            return (int?)stored?["version"] == FormatVersion ? read(stored!) : default;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            return default;
        }
    }

    public void Save(JsonObject state)
    {
        state.Insert(0, "version", FormatVersion);
        Save(Encoding.UTF8.GetBytes(state.ToJsonString() + "\n"));
    }

    public void Save(byte[] bytes)
    {
        lock (gate)
        {
            (unwritten, isAddition) = (bytes, false);
            writer ??= Failures.StartThread("state", WriteAll);
        }
    }

    public void Delete() => Save(Array.Empty<byte>());

    /// <summary>Adds to the file's end. A power cut may lose that.</summary>
    public void Append(byte[] bytes)
    {
        lock (gate)
        {
            (unwritten, isAddition) = ([.. unwritten ?? [], .. bytes], unwritten == null || isAddition);
            writer ??= Failures.StartThread("state", WriteAll);
        }
    }

    public void Finish() => writer?.Join(TimeSpan.FromSeconds(5));

    private void WriteAll()
    {
        while (Take() is ({ } bytes, bool appends))
        {
            string? problem = null;
            try
            {
                if (appends)
                {
                    File.AppendAllBytes(path, bytes);
                }
                else if (bytes.Length > 0)
                {
                    DurableFile.Replace(path, bytes);
                }
                else
                {
                    File.Delete(path);
                }
            }
            catch (Exception failure) when (Failures.IsFileError(failure))
            {
                problem = Failures.Cause(failure);
            }

            onWritten?.Invoke(problem);
        }
    }

    private (byte[]? Bytes, bool Appends) Take()
    {
        lock (gate)
        {
            if (unwritten == null)
            {
                writer = null;
            }

            return (Interlocked.Exchange(ref unwritten, null), isAddition);
        }
    }
}
