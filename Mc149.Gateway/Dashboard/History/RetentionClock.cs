using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>
/// The present, for deciding what is old enough to delete. The host's clock alone cannot say, since it may step.
/// So this one runs on the steady clock, is kept over restarts, and is set only by a fix that agrees with the host's.
/// </summary>
internal sealed class RetentionClock
{
    private const long AgreesWithinMs = 3_600_000;

    private readonly SqliteConnection database;
    private readonly Func<long> steadyMs;
    private long unixLessSteadyMs;

    public RetentionClock(SqliteConnection database, Func<long> steadyMs, long hostUnixMs)
    {
        this.database = database;
        this.steadyMs = steadyMs;

        // A history of an earlier version knows only when it last heard a gateway.
        const string Saved = "SELECT coalesce((SELECT time FROM present), (SELECT max(heard) FROM gateways), $1)";
        Set(database.Number(Saved, hostUnixMs));
    }

    private long UnixMs => unixLessSteadyMs + steadyMs();

    /// <summary>The earlier of its own time and the host's.</summary>
    public long PresentUnixMs(long hostUnixMs) => Math.Min(UnixMs, hostUnixMs);

    public void NoteBelievedFix(long fixUnixMs, long hostUnixMs)
    {
        if (Math.Abs(fixUnixMs - hostUnixMs) <= AgreesWithinMs)
        {
            Set(hostUnixMs);
        }
    }

    public void Save() => database.Run("INSERT OR REPLACE INTO present (rowid, time) VALUES (1, $1)", UnixMs);

    private void Set(long unixMs) => unixLessSteadyMs = unixMs - steadyMs();
}
