using Mc149.Gateway.Dashboard.Model;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>
/// The format of history.db. Times are Unix milliseconds, places nanodegrees, and other measures thousandths.
/// A position goes to the end of the inbox first: put straight into its gateway's place, each would rewrite a page.
/// </summary>
internal static class Schema
{
    public const int Version = 4;
    public const string EventColumns = "time, alarm, raised, estimated, evidence";

    /// <summary>A fall at the very time of a rise comes after it, and takes it back.</summary>
    public const string EventOrder = "2 * time - raised";

    /// <summary>The fix is 0 for ok, 1 for suspect, whose place is the claimed one, and 2 for none.</summary>
    public const string PositionColumns =
        "time, fix, lat, lon, hae, msl, speed, track, climb, sats, gdop, hdop, reason";

    /// <summary>But for the time, in the payload's own units.</summary>
    public const string TravelColumns = FirstTravelColumns + ", unseen, speed_limit";

    /// <summary>What each version adds to the one before.</summary>
    public static readonly string[] Steps = [Version1, Version2, Version3, Version4];

    private const string FirstTravelColumns = "time, event, zone, lat, lon, distance, seconds, speed";

    // The offsets and the bound are in nanoseconds.
    private const string FirstClockColumns = "time, seconds, paired, least, most, mean, rms";

    private const string Version4 = """
        ALTER TABLE clock ADD COLUMN holdover;
        ALTER TABLE clock ADD COLUMN bound;
        ALTER TABLE clock ADD COLUMN spans;
        CREATE TABLE clock_equipment (
            gateway, time, serial, firmware, version, source, delay, PRIMARY KEY (gateway, time)) WITHOUT ROWID;
        ALTER TABLE travel ADD COLUMN unseen;
        ALTER TABLE travel ADD COLUMN speed_limit;
        CREATE TABLE forward (target, lane, turn, queued, text, PRIMARY KEY (target, lane, turn)) WITHOUT ROWID;
        CREATE TABLE notices (
            gateway, subject, raised, posts, changed, pending, due, PRIMARY KEY (gateway, subject)) WITHOUT ROWID;
        CREATE INDEX pending_notices ON notices (due) WHERE pending NOT NULL;
        """;

    private const string Version3 = """
        CREATE TABLE present (time);
        CREATE TABLE zones (gateway INTEGER PRIMARY KEY, payload, zone_set);
        CREATE TABLE zone_sets (name TEXT PRIMARY KEY, outlines);
        """;

    private const string Version2 = $"""
        ALTER TABLE events ADD COLUMN evidence;
        CREATE TABLE clock (gateway, {FirstClockColumns}, PRIMARY KEY (gateway, time, seconds, paired)) WITHOUT ROWID;
        CREATE TABLE travel (gateway, {FirstTravelColumns}, PRIMARY KEY (gateway, time, event, zone)) WITHOUT ROWID;
        """;

    private const string Version1 = $"""
        CREATE TABLE gateways (
            id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, heard, newest, offline, retired, health);
        CREATE TABLE inbox (gateway, {PositionColumns});
        CREATE TABLE positions (gateway, {PositionColumns}, PRIMARY KEY (gateway, time, fix)) WITHOUT ROWID;
        CREATE TABLE events (gateway, time, alarm, raised, estimated, UNIQUE (gateway, time, alarm, raised));
        CREATE INDEX events_by_time ON events (time);
        """;

    /// <summary>In the order of the columns.</summary>
    public static object?[] ValuesOf(PositionReport position, long unixMs)
    {
        Place? place = position.Place ?? position.Claimed;
        return
        [
            unixMs, Array.IndexOf(PositionReport.Fixes, position.Fix),
            Scaled(place?.LatitudeDegrees, 1e9), Scaled(place?.LongitudeDegrees, 1e9),
            Scaled(place?.AltHaeMetres), Scaled(place?.AltMslMetres),
            Scaled(place?.SpeedMetresPerSecond), Scaled(place?.CourseDegrees), Scaled(position.ClimbMetresPerSecond),
            position.Satellites, Scaled(position.Gdop), Scaled(position.Hdop), position.Reason,
        ];
    }

    public static PositionReport PositionIn(SqliteDataReader row)
    {
        double? Measure(int column, double scale = 1e3) => row.IsDBNull(column) ? null : row.GetInt64(column) / scale;
        float Packed(int column) => (float?)Measure(column) ?? float.NaN;

        long unixMs = Time(row.GetInt64(0));
        string fix = PositionReport.Fixes.ElementAtOrDefault(row.GetInt32(1))
            ?? throw new InvalidDataException("it holds an unknown kind of fix");
        Place? place = (Measure(2, 1e9), Measure(3, 1e9)) is (double latitude, double longitude)
            ? new Place(unixMs, latitude, longitude, Packed(4), Packed(5), Packed(6), Packed(7))
            : null;
        Place? believed = fix == "ok" ? place : null;
        return new PositionReport(fix, unixMs, (long?)Measure(9, 1), Measure(10), Measure(11), believed)
        {
            ClimbMetresPerSecond = Measure(8),
            Claimed = fix == "ok" ? null : place,
            Reason = row.IsDBNull(12) ? null : row.GetString(12),
        };
    }

    public static EventReport EventIn(SqliteDataReader row) =>
        new(Time(row.GetInt64(0)), row.GetString(1), row.GetBoolean(2), row.GetBoolean(3))
        {
            Evidence = (row.GetValue(4) as string ?? "").Split('\n', StringSplitOptions.RemoveEmptyEntries),
        };

    public static TravelReport TravelIn(SqliteDataReader row) =>
        new(Time(row.GetInt64(0)), row.GetString(1), row.GetString(2), row.GetDouble(3), row.GetDouble(4))
        {
            Metres = row.GetValue(5) as double?,
            Seconds = row.GetValue(6) as double?,
            MostMetresPerSecond = row.GetValue(7) as double?,
            UnseenMetres = row.GetValue(8) as double?,
            LimitMetresPerSecond = row.GetValue(9) as double?,
        };

    public static long Time(long unixMs) => unixMs is >= Period.EarliestMs and <= Period.LatestMs
        ? unixMs
        : throw new InvalidDataException("it holds an impossible time");

    private static long? Scaled(double? value, double scale = 1e3) =>
        value is { } known && double.IsFinite(known) ? (long)Math.Round(known * scale) : null;
}
