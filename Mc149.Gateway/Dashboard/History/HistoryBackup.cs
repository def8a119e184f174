using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

internal sealed record BackupSummary(long Gateways, long Positions, long Bytes);

/// <summary>Copies a history as it stands at one moment. The file alone lacks what is still in its log.</summary>
internal static class HistoryBackup
{
    private static ReadOnlySpan<byte> SqliteStart => "SQLite format 3"u8;

    public static BackupSummary Copy(string historyPath, string copyPath)
    {
        string temporary = $"{copyPath}.{Environment.ProcessId}.new";
        try
        {
            RefuseUnfitPlace(historyPath, copyPath);

            // It holds where everyone has been.
            var ownerOnly = new FileStreamOptions
            {
                Mode = FileMode.CreateNew,
                Access = FileAccess.Write,
                UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite,
            };
            new FileStream(temporary, ownerOnly).Dispose();
            using (SqliteConnection history = Sqlite.At(historyPath, SqliteOpenMode.ReadOnly))
            {
                history.Open();
                history.Run("VACUUM INTO $1", temporary);
            }

            BackupSummary summary = Check(temporary);
            DurableFile.Overwrite(temporary, []);
            File.Move(temporary, copyPath, overwrite: true);
            DurableFile.SyncFolderOf(copyPath);
            return summary;
        }
        catch (Exception failure)
            when (failure is SqliteException or InvalidDataException || Failures.IsFileError(failure))
        {
            Writability.TryDelete(temporary);
            throw new FailureException($"cannot copy {historyPath} to {copyPath}: {Failures.Cause(failure)}. "
                + "Check the space and the permissions of both. Any earlier copy is as it was.");
        }
    }

    private static void RefuseUnfitPlace(string historyPath, string copyPath)
    {
        if (copyPath.StartsWith(Path.GetFullPath(historyPath), StringComparison.Ordinal))
        {
            throw new UsageException($"{copyPath} would pass for the history itself. Name another file.");
        }

        if (FileStatus.Of(copyPath) is not { } copy)
        {
            return;
        }

        string[] own = [historyPath, historyPath + "-wal", historyPath + "-shm"];
        bool isOwn = own.Select(FileStatus.Of).Any(file => file?.Identity == copy.Identity);
        if (isOwn || !copy.IsPlainFile)
        {
            throw new UsageException($"{copyPath} is a folder, a device, or the history itself. Name another file.");
        }

        using FileStream file = File.OpenRead(copyPath);
        byte[] start = new byte[SqliteStart.Length];
        if (file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) > 0 && !SqliteStart.SequenceEqual(start))
        {
            throw new UsageException($"{copyPath} is no earlier copy. Remove it, or name another file.");
        }
    }

    private static BackupSummary Check(string path)
    {
        using SqliteConnection copy = Sqlite.At(path, SqliteOpenMode.ReadOnly);
        copy.Open();
        if (copy.Rows(row => row.GetString(0), "PRAGMA quick_check") is not ["ok"])
        {
            throw new InvalidDataException("the copy is damaged");
        }

        // A position may be in the inbox twice, or be filed as well.
        const string Positions = """
            SELECT (SELECT count(*) FROM positions) + count(*) FROM (SELECT DISTINCT gateway, time, fix FROM inbox) i
            WHERE NOT EXISTS (SELECT 1 FROM positions WHERE gateway = i.gateway AND time = i.time AND fix = i.fix)
            """;
        return new BackupSummary(
            copy.Number("SELECT count(*) FROM gateways"), copy.Number(Positions), new FileInfo(path).Length);
    }
}
