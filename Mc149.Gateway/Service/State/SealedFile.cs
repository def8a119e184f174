using System.Text.Json.Serialization.Metadata;

namespace Mc149.Gateway.Service.State;

/// <summary>A record that is too large for the state, and seldom changes. It is saved in the background.</summary>
/// <param name="path">Its file.</param>
/// <param name="type">Its form.</param>
/// <param name="subject">What the log calls it.</param>
/// <param name="writer">The thread for the disk.</param>
/// <param name="alarms">For damage, and for a save that fails.</param>
internal sealed class SealedFile<T>(
    string path, JsonTypeInfo<T> type, string subject, WorkQueue writer, HostAlarms alarms)
    where T : class
{
    private const long RetryMs = 5000;

    private volatile T? wanted;
    private volatile bool isUnsaved;
    private long retryAtMs;

    /// <summary>Null if there is none, or it is damaged. It waits for the disk.</summary>
    public T? Read(int mostBytes)
    {
        try
        {
            wanted = DurableFile.Read(path, mostBytes) is { } line ? SealedJson.Read(line, type) : null;
        }
        catch (UnauthorizedAccessException)
        {
            // The state's own alarm tells of the permissions.
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            string kept = DurableFile.TrySetAside(path);
            alarms.Raise(Alarm.StateCorrupt, $"{path} is damaged: {Failures.Cause(failure)}.{kept}");
        }

        return wanted;
    }

    /// <summary>Null deletes the file.</summary>
    public void Save(T? record)
    {
        wanted = record;
        writer.Add(Write);
    }

    /// <summary>Tries again if the card has refused it.</summary>
    public void Tick(long nowMs)
    {
        if (isUnsaved && nowMs >= retryAtMs && writer.Waiting == 0)
        {
            retryAtMs = nowMs + RetryMs;
            writer.Add(Write);
        }
    }

    /// <summary>Has the file made again if it has been deleted. It may wait for the disk.</summary>
    public void Restore()
    {
        if (wanted != null && !Path.Exists(path))
        {
            isUnsaved = true;
        }
    }

    private void Write()
    {
        string? problem = null;
        if (wanted is { } record)
        {
            problem = Failures.OfFileWork(() => DurableFile.Replace(path, SealedJson.Write(record, type)));
        }
        else
        {
            Writability.TryDelete(path);
        }

        isUnsaved = problem != null;
        if (problem == null)
        {
            alarms.Clear(Alarm.StateUnsaved, source: this);
        }
        else
        {
            string cause = $"cannot save {subject}: {problem}. Check the state folder's space and permissions.";
            alarms.Raise(Alarm.StateUnsaved, cause, source: this);
        }
    }
}
