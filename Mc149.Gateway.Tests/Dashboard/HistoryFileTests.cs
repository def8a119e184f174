using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Platform;
using Microsoft.Data.Sqlite;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>The real file, on a made-up clock.</summary>
public class HistoryFileTests : Scratch
{
    private const long StartMs = 1_797_848_100_000;
    private const long DayMs = 86_400_000;

    private long steadyMs;

    private HistorySettings Settings => new(Folder) { SteadyMs = () => steadyMs };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Positions_in_any_order_and_repeated_read_back_once_each_in_order_of_time(int seed)
    {
        var random = new Random(seed);
        long[] sentMs = [.. Enumerable.Range(0, 30_000).Select(_ => StartMs + (100L * random.Next(20_000)))];
        using var file = new HistoryFile(Settings, StartMs);
        foreach (long[] batch in sentMs.Chunk(2500))
        {
            if (random.Next(2) == 0)
            {
                file.FileInbox();
            }

            file.Write(batch.Select(FixAt), StartMs);
        }

        Assert.Equal(sentMs.Distinct().Order(), StoredMs());
    }

    [Fact]
    public void What_is_past_its_days_goes_and_then_the_gateway_too()
    {
        using var file = new HistoryFile(Settings with { KeepMs = 2 * DayMs }, StartMs);
        for (int day = 0; day < 5; day++)
        {
            long nowMs = StartMs + (day * DayMs);
            file.Write(
                [FixAt(nowMs), new EventEntry("a", new EventReport(nowMs, "no-fix", day % 2 == 0, false))], nowMs);
            Tidy(file, nowMs + 1);
        }

        Assert.Equal([StartMs + (3 * DayMs), StartMs + (4 * DayMs)], StoredMs());
        using var reader = new HistoryReader(Settings.Path);
        IEnumerable<long> startsMs = reader.Episodes(null, Period.All).Episodes.Select(episode => episode.StartUnixMs);
        Assert.Equal([StartMs + (4 * DayMs), StartMs + (2 * DayMs) + 1], startsMs);

        Tidy(file, StartMs + (7 * DayMs));
        Assert.Empty(file.Remember(10, StartMs + (7 * DayMs)));
    }

    [Theory]
    [InlineData(40)]
    [InlineData(6 * 365)]
    public void A_host_clock_that_steps_ahead_deletes_nothing_at_a_start_or_later(int days)
    {
        long aheadMs = StartMs + (days * DayMs);
        using (var file = new HistoryFile(Settings, StartMs))
        {
            file.Write([FixAt(StartMs)], StartMs);
            TidyByHostClock(file, aheadMs);
        }

        using (var file = new HistoryFile(Settings, aheadMs))
        {
            file.Write([FixAt(StartMs + 1000)], aheadMs);
            steadyMs += 3_600_000;
            TidyByHostClock(file, aheadMs + 3_600_000);
        }

        using var corrected = new HistoryFile(Settings, StartMs + DayMs);
        TidyByHostClock(corrected, StartMs + DayMs);
        Assert.Equal([StartMs, StartMs + 1000], StoredMs());
    }

    [Fact]
    public void After_a_long_stop_the_first_fix_shows_that_the_time_has_passed()
    {
        using (var before = new HistoryFile(Settings, StartMs))
        {
            before.Write([FixAt(StartMs)], StartMs);
        }

        long laterMs = StartMs + (40 * DayMs);
        using var file = new HistoryFile(Settings, laterMs);
        file.Write([FixAt(laterMs)], laterMs);
        TidyByHostClock(file, laterMs + 3_600_000);

        Assert.Equal([laterMs], StoredMs());
    }

    [Fact]
    public void A_replay_of_an_old_log_is_not_deleted_as_it_arrives()
    {
        long thenMs = StartMs - (3000 * DayMs);
        using var file = new HistoryFile(Settings, StartMs);
        file.Write([FixAt(thenMs)], StartMs);
        Tidy(file, StartMs + DayMs);

        Assert.Equal([thenMs], StoredMs());
    }

    [Fact]
    public void A_date_in_the_future_does_not_move_a_later_outage_there()
    {
        using var file = new HistoryFile(Settings, StartMs);
        file.Write([FixAt(StartMs + (900 * DayMs))], StartMs);
        file.Write([FixAt(StartMs + 5000)], StartMs + 5000);
        file.Write([new StatusEntry("a", IsOnline: false, Freshness.Retained)], StartMs + DayMs);

        using var reader = new HistoryReader(Settings.Path);
        Assert.Equal(StartMs + 5000, Assert.Single(reader.Episodes(null, Period.All).Episodes).StartUnixMs);
    }

    [Theory]
    [InlineData(StartMs, StartMs)]
    [InlineData(0, StartMs + (900 * DayMs))]
    public void A_date_in_the_future_is_the_last_known_place_only_if_all_are(long hostMs, long lastMs)
    {
        using var file = new HistoryFile(Settings, hostMs);
        file.Write([FixAt(StartMs + (900 * DayMs)), FixAt(StartMs)], hostMs);
        file.FileInbox();

        Assert.Equal(lastMs, Assert.Single(file.Remember(10, hostMs)).LastFix?.UnixMs);
    }

    [Theory]
    [InlineData(-3000 * DayMs)]
    [InlineData(-30_000)]
    [InlineData(3000 * DayMs)]
    public void A_live_claim_with_a_false_time_is_kept_where_it_was_made(long stepMs)
    {
        using var file = new HistoryFile(Settings, StartMs);
        file.Write([FixAt(StartMs)], StartMs);
        foreach (long nowMs in new[] { StartMs + 1000, StartMs + 2000 })
        {
            var claim = new PositionReport("suspect", nowMs + stepMs, 12, null, null, null) { Reason = "time-jump" };
            file.Write([new PositionEntry("a", claim, IsInTurn: true)], nowMs);
        }

        Tidy(file, StartMs + DayMs);

        Assert.Equal([StartMs, StartMs + 1000, StartMs + 2000], StoredMs());
    }

    [Fact]
    public void An_episode_is_found_by_a_range_that_lies_within_it()
    {
        EventEntry Spoofing(long unixMs, bool isRaised) =>
            new("a", new EventReport(unixMs, "spoofing", isRaised, false));
        using var file = new HistoryFile(Settings, StartMs);
        file.Write([Spoofing(StartMs, true), Spoofing(StartMs + (3 * DayMs), false)], StartMs + (3 * DayMs));
        using var reader = new HistoryReader(Settings.Path);

        Episode found =
            Assert.Single(reader.Episodes(null, new Period(StartMs + DayMs, StartMs + (2 * DayMs))).Episodes);
        Assert.Equal((StartMs, StartMs + (3 * DayMs)), (found.Rise?.UnixMs, found.Fall?.UnixMs));
        Assert.Empty(reader.Episodes(null, new Period(StartMs + (4 * DayMs), StartMs + (5 * DayMs))).Episodes);
    }

    [Fact]
    public void A_file_that_was_cut_to_no_length_is_named()
    {
        Write("history.db", "");
        using var keeper = new HistoryKeeper(Settings, Log.Silent);
        keeper.Open(10, StartMs);

        Assert.Contains("cut to no length", keeper.State.Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void At_its_size_the_oldest_goes_and_the_files_stay_within_it()
    {
        const int Fixes = 100_000;
        using var file = new HistoryFile(Settings with { MostBytes = 1_000_000 }, StartMs);
        foreach (long[] batch in Enumerable.Range(0, Fixes).Select(second => StartMs + (1000L * second)).Chunk(200))
        {
            file.Write(batch.Select(FixAt), batch[^1]);
            Tidy(file, batch[^1]);
            Assert.InRange(Directory.GetFiles(Folder).Sum(path => new FileInfo(path).Length), 0, 1_000_000);
        }

        long[] keptMs = StoredMs();
        Assert.InRange(keptMs.Length, 10_000, 30_000);
        Assert.Equal(Enumerable.Range(Fixes - keptMs.Length, keptMs.Length).Select(s => StartMs + (1000L * s)), keptMs);
    }

    [Fact]
    public void A_file_of_a_later_version_is_set_aside_whole()
    {
        using (SqliteConnection later = Sqlite.At(Settings.Path))
        {
            later.Open();
            later.Run("CREATE TABLE future (x); PRAGMA user_version = 9");
        }

        byte[] bytes = File.ReadAllBytes(Settings.Path);
        using var keeper = new HistoryKeeper(Settings, Log.Silent);
        keeper.Open(10, StartMs);
        keeper.Write([FixAt(StartMs)], StartMs);

        Assert.Contains("its format version is 9", keeper.State.Problem, StringComparison.Ordinal);
        Assert.Equal(bytes, File.ReadAllBytes(Settings.Path + ".corrupt-1"));
        Assert.Equal([StartMs], StoredMs());
    }

    private static HistoryEntry FixAt(long unixMs)
    {
        var place = new Place(unixMs, 55.80589952, 37.54269016, 172.875f, 158.185f, 19.271f, 314.15f);
        return new PositionEntry("a", new PositionReport("ok", unixMs, 12, 1.875, null, place));
    }

    // The time has truly passed, so the steady clock agrees.
    private void Tidy(HistoryFile file, long nowUnixMs)
    {
        steadyMs = nowUnixMs - StartMs;
        TidyByHostClock(file, nowUnixMs);
    }

    private static void TidyByHostClock(HistoryFile file, long nowUnixMs)
    {
        do
        {
            file.Tidy(nowUnixMs);
        }
        while (file.IsBusy);
    }

    private long[] StoredMs()
    {
        using var reader = new HistoryReader(Settings.Path);
        return [.. reader.Positions(reader.Find("a")!.Value, Period.All).Select(position => position.UnixMs!.Value)];
    }
}
