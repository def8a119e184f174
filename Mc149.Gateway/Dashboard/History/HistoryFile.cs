using Mc149.Gateway.Dashboard.Forwarding;
using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>Writes the history. After any failure it must be opened afresh.</summary>
internal sealed class HistoryFile : IDisposable
{
    private const long FileEveryMs = 120_000;
    private const int PageBytes = 4096;
    private const int InboxRowBytes = 80;

    // A query reads the whole inbox.
    private const int MostInboxRows = 60_000;

    // So that each target's queue takes a quarter of the size at most.
    private const int BytesPerQueuedFix = 4 * 160;
    private const int BytesPerQueuedNotice = 4 * 500;

    private readonly SqliteConnection database;
    private readonly SqliteCommand insert;
    private readonly GatewayTable gatewayTable;
    private readonly EventTable eventTable;
    private readonly ZoneTable zoneTable;
    private readonly RetentionClock retention;
    private readonly Pruner pruner;
    private readonly FixSource? fixes;
    private readonly NoticeSource? notices;
    private readonly long inboxLimit;
    private long inboxRows;
    private long filedUnixMs;

    public HistoryFile(HistorySettings settings, long nowUnixMs)
    {
        database = Sqlite.At(settings.Path);
        try
        {
            database.Open();
            long version = database.VersionUpTo(Schema.Version);

            // The limit is for all the files: a tenth each goes to the log and the inbox, or less if it is large.
            long logBytes = Math.Min(settings.MostBytes / 10, 4 << 20);
            inboxLimit = Math.Min(settings.MostBytes / 10 / InboxRowBytes, MostInboxRows);
            database.Run($"PRAGMA page_size = {PageBytes}; PRAGMA auto_vacuum = INCREMENTAL");
            database.Run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
            database.Run($"PRAGMA wal_autocheckpoint = {logBytes / PageBytes / 2}");
            database.Run($"PRAGMA journal_size_limit = {logBytes}");
            database.Run("PRAGMA temp_store = MEMORY");
            if (version < Schema.Version)
            {
                string steps = string.Concat(Schema.Steps.Skip((int)version));
                database.Run($"BEGIN; {steps} PRAGMA user_version = {Schema.Version}; COMMIT");
            }

            gatewayTable = new GatewayTable(database);
            eventTable = new EventTable(database);
            zoneTable = new ZoneTable(database);
            retention = new RetentionClock(database, settings.SteadyMs, nowUnixMs);
            LastRunUnixMs = version == 0 ? null : retention.PresentUnixMs(long.MaxValue);
            long fileBytes = settings.MostBytes - logBytes;
            long prunedBytes = fileBytes - (2 * inboxLimit * InboxRowBytes);
            pruner = new Pruner(database, gatewayTable, settings.KeepMs, prunedBytes, fileBytes);
            if (settings.Traccar is { } traccar)
            {
                var queue = new ForwardQueue(database, traccar.Name, settings.MostBytes / BytesPerQueuedFix);
                fixes = new FixSource(database, queue, gatewayTable, settings.SteadyMs);
            }

            if (settings.Webhook is { } webhook)
            {
                var queue = new ForwardQueue(database, webhook.Name, settings.MostBytes / BytesPerQueuedNotice);
                notices = new NoticeSource(database, queue);
            }

            string places = string.Join(", ", Enumerable.Range(1, 14).Select(number => $"${number}"));
            insert = database.Command($"INSERT INTO inbox VALUES ({places})", new object?[14]);
            inboxRows = database.Number("SELECT count(*) FROM inbox");
            Tidy(nowUnixMs);
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>Whether <see cref="Tidy"/> has more to do at once.</summary>
    public bool IsBusy => pruner.IsBusy;

    /// <summary>When it was last tidied before this opening. Null if it is new.</summary>
    public long? LastRunUnixMs { get; }

    public long Bytes => database.Number("PRAGMA page_count") * PageBytes;

    /// <summary>The gateways that are not retired, the last heard first.</summary>
    public List<StoredGateway> Remember(int most, long nowUnixMs)
    {
        Dictionary<long, StoredZones> zones = zoneTable.ReadAll();
        return
        [
            .. gatewayTable.Members.Where(member => !member.IsRetired)
                .OrderByDescending(member => member.HeardUnixMs)
                .Take(most)
                .Select(member => Recall(member, nowUnixMs) with { Zones = zones.GetValueOrDefault(member.Id) }),
        ];
    }

    /// <summary>Commits all or none. Gives the number of new events.</summary>
    public int Write(IEnumerable<HistoryEntry> entries, long nowUnixMs)
    {
        using SqliteTransaction transaction = database.BeginTransaction();
        insert.Transaction = transaction;
        int events = 0;
        foreach (HistoryEntry entry in entries)
        {
            switch (entry)
            {
                case SilenceEntry silence:
                    notices?.Take(silence, nowUnixMs);
                    break;
                case BrokerEntry broker:
                    notices?.Take(broker, nowUnixMs);
                    break;
                default:
                    events += Write(entry, nowUnixMs);
                    break;
            }
        }

        transaction.Commit();
        return events;
    }

    /// <summary>Files the inbox and keeps to the limits, in steps that hold up no acknowledgement for long.</summary>
    public void Tidy(long nowUnixMs)
    {
        if (inboxRows >= inboxLimit || Math.Abs(nowUnixMs - filedUnixMs) >= FileEveryMs)
        {
            FileInbox();
            filedUnixMs = nowUnixMs;
            pruner.Begin();
        }

        pruner.Step(retention.PresentUnixMs(nowUnixMs));
    }

    public void FileInbox()
    {
        using SqliteTransaction transaction = database.BeginTransaction();
        if (inboxRows > 0)
        {
            database.Run("INSERT OR IGNORE INTO positions SELECT * FROM inbox ORDER BY gateway, time");
            database.Run("DELETE FROM inbox");
        }

        gatewayTable.SaveAll();
        zoneTable.DropUnusedSets();
        retention.Save();
        transaction.Commit();
        inboxRows = 0;
        fixes?.NoteInboxFiled();
    }

    /// <summary>Commits what a target has taken, and what has fallen due for it. Gives its source.</summary>
    public IForwardSource Record(Forwarder forwarder, long nowUnixMs)
    {
        IForwardSource source = forwarder.Target is TraccarTarget ? fixes! : notices!;
        using SqliteTransaction transaction = database.BeginTransaction();
        forwarder.Record(source);
        source.Tick(nowUnixMs);
        transaction.Commit();
        return source;
    }

    public void Dispose()
    {
        insert.Dispose();
        database.Dispose();
    }

    // A fix dated in the future is the last only if there is no other: this host's clock may be the wrong one.
    private StoredGateway Recall(GatewayRow member, long nowUnixMs)
    {
        PositionReport? fix = LastFixOf(member, nowUnixMs + GatewayRow.ClockErrorMs)
            ?? LastFixOf(member, Period.LatestMs);
        return new StoredGateway(member.Name, member.IsOffline, member.Health, fix, LastTimeOf(member, nowUnixMs));
    }

    private long? LastTimeOf(GatewayRow member, long nowUnixMs) => database.Rows(
        row => (long?)row.GetInt64(0),
        "SELECT time FROM positions WHERE gateway = $1 AND time <= $2 ORDER BY time DESC LIMIT 1",
        member.Id,
        nowUnixMs + GatewayRow.ClockErrorMs).FirstOrDefault();

    private PositionReport? LastFixOf(GatewayRow member, long untilUnixMs) => database.Rows(
        row => (PositionReport?)Schema.PositionIn(row),
        $"SELECT {Schema.PositionColumns} FROM positions WHERE gateway = $1 AND time <= $2 AND fix = 0 "
        + "ORDER BY time DESC LIMIT 1",
        member.Id,
        untilUnixMs).FirstOrDefault();

    private int Write(HistoryEntry entry, long nowUnixMs)
    {
        if (entry is RetirementEntry && gatewayTable.Find(entry.Gateway) == null)
        {
            return 0;
        }

        GatewayRow member = gatewayTable.Enter(entry.Gateway, nowUnixMs);
        var before = (member.IsOffline, member.IsRetired, member.Health == null, member.NewestUnixMs == null);
        member.IsRetired = entry is RetirementEntry;
        fixes?.Take(member, entry, nowUnixMs);
        if (entry is PositionEntry timed)
        {
            AddPosition(member, timed.Position, member.File(timed, nowUnixMs));
            if (timed.Position is { Place: not null, UnixMs: { } fixUnixMs })
            {
                retention.NoteBelievedFix(fixUnixMs, nowUnixMs);
            }
        }
        else if (entry is HealthEntry health)
        {
            member.Health = health.Payload;
        }

        zoneTable.Add(member, entry);
        List<EventReport> changes = eventTable.Add(member, entry, nowUnixMs);
        notices?.Take(entry, changes, nowUnixMs);
        int newEvents = changes.Count;
        if (entry is ClockEntry clock)
        {
            new ClockTable(database, member.Id).Add(clock.Row, clock.Equipment);
        }
        else if (entry is TravelEntry travel && AddTravel(member.Id, travel.Travel))
        {
            notices?.Take(travel, nowUnixMs);
            newEvents++;
        }

        if (before != (member.IsOffline, member.IsRetired, member.Health == null, member.NewestUnixMs == null))
        {
            gatewayTable.Save(member);
        }

        return newEvents;
    }

    // False if the history already has it.
    private bool AddTravel(long gateway, TravelReport travel)
    {
        int added = database.Run(
            "INSERT OR IGNORE INTO travel VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)",
            gateway, travel.UnixMs, travel.Event, travel.Zone, travel.Latitude, travel.Longitude,
            travel.Metres, travel.Seconds, travel.MostMetresPerSecond,
            travel.UnseenMetres, travel.LimitMetresPerSecond);
        return added > 0;
    }

    private void AddPosition(GatewayRow member, PositionReport position, long unixMs)
    {
        insert.Parameters[0].Value = member.Id;
        foreach ((int column, object? value) in Schema.ValuesOf(position, unixMs).Index())
        {
            insert.Parameters[column + 1].Value = value ?? DBNull.Value;
        }

        inboxRows += insert.ExecuteNonQuery();
    }
}
