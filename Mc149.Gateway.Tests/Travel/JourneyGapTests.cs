using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>Journeys with gaps: tunnels, ferries, power cuts and sparse logs.</summary>
public class JourneyGapTests : JourneyRig
{
    [Fact]
    public void With_a_power_cut_or_a_late_first_fix_the_events_are_those_of_the_same_bytes_in_a_file() =>
        Property.Holds(300, random =>
    {
        var van = new Van(random);
        van.Rest(100);
        van.Cruise(300, random.Next(6, 30));
        van.Rest(random.Next(2) == 0 ? 40 : 400);
        van.Cruise(300, random.Next(6, 30));
        van.Rest(400);
        int cut = random.Next(20, van.Second - 450);
        TravelFix[] before = [.. van.Fixes.Take(cut)];
        TravelFix[] after = [.. van.Fixes.Skip(cut + random.Next(40, 400))];
        Zones = ZoneReader.Read(ZoneTests.Circle("yard", van.At(random.Next(3000)), 300), "zones");

        Play([.. before, .. after]);
        TravelEvent[] inFile = [.. Found];
        Found.Clear();
        TravelRules first = Rules();
        Array.ForEach(before, first.Add);
        first.Pause();
        TravelRules second = Rules();
        second.Resume(ThroughTheCard(first.ToState()));
        second.NoteNoFix(random.Next(30_000));
        Array.ForEach(after, second.Add);

        Assert.Equal(inFile.Select(one => one.Name), Found.Select(one => one.Name));
        foreach ((TravelEvent one, TravelEvent other) in inFile.Zip(Found))
        {
            Assert.Equal(one.At.UnixMs, other.At.UnixMs, 10_000.0);
            Assert.Equal(one.Metres ?? 0, other.Metres ?? 0, 50.0);
            Assert.False(one.Metres / one.Seconds > one.MostMetresPerSecond + 0.01 || one.MostMetresPerSecond > 31);
        }
    });

    [Fact]
    public void A_van_that_stands_after_a_long_gap_parked_when_its_speed_had_brought_it_there()
    {
        var van = new Van(new Random(1));
        van.Drive(300, 25);
        van.Drive(50, 25, hasFix: false);
        van.Drive(230, 0, hasFix: false);
        van.Drive(300, 0);

        Play(van.Fixes);

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(350, Found[1].Seconds!.Value, 3.0);
        Assert.Equal(van.Metres, Found[1].Metres!.Value, 30.0);
    }

    [Theory]
    [InlineData(6)]
    [InlineData(30)]
    public void In_a_sparse_log_too_the_places_overrule_a_speed_that_is_stuck(int stepSeconds)
    {
        var van = new Van(new Random(1));
        van.Drive(300, 0);
        van.Cruise(3000, 20);
        van.Drive(300, 0);
        new ReceiverFaults(new Random(1), van.Fixes).SetSpeed(0, van.Second, 0);

        Play(van.Fixes.Where((_, second) => second % stepSeconds == 0)).Finish();

        Assert.Equal(van.Metres, Found.Sum(one => one.Metres ?? 0), 600.0 + (4 * 20 * stepSeconds));
    }

    [Fact]
    public void A_place_that_is_held_as_it_boards_a_ferry_does_not_bill_the_crossing()
    {
        var van = new Van(new Random(1));
        van.Drive(108, 6);
        van.Drive(1500, 6, hasFix: false);
        van.Drive(100, 6);
        var faults = new ReceiverFaults(new Random(1), van.Fixes);
        faults.Freeze(100, 8);
        faults.SetSpeed(100, 8, 0);

        Play(van.Fixes).Finish();

        Assert.Equal(1200, Found.Sum(one => one.Metres ?? 0), 60.0);
    }

    [Fact]
    public void A_stop_that_ends_without_a_fix_is_no_part_of_the_next_trip()
    {
        var van = new Van(new Random(1));
        van.Cruise(200, 12);
        van.Drive(60, 0);
        van.Drive(170, 0, hasFix: false);
        van.Cruise(200, 12);
        van.Drive(200, 0);

        Play(van.Fixes);

        Assert.Equal(2, Found.Count(one => one is { Name: "trip-end", Seconds: >= 198 and <= 202 }));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(60)]
    [InlineData(180)]
    [InlineData(300)]
    public void A_sparse_log_keeps_its_trip(int stepSeconds)
    {
        var van = new Van(new Random(1));
        van.Drive(1801, 0);
        van.Drive(1800, 25);
        van.Drive(900, 0);

        Play(van.Fixes.Where((_, second) => second % stepSeconds == 0)).Finish();

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(1, Found[1].Metres!.Value / van.Metres, 0.01);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(10)]
    public void One_fix_aside_in_a_sparse_log_adds_no_way(int stepSeconds)
    {
        var van = new Van(new Random(1));
        van.Cruise(600, 12);
        van.Fixes[300] = van.Fixes[300].Moved(0, 300);

        Play(van.Fixes.Where((_, second) => second % stepSeconds == 0)).Finish();

        Assert.Equal(1, Found[1].Metres!.Value / van.Metres, 0.02);
    }

    [Theory]
    [InlineData("a tunnel", 20, 0, 400, 20, 1, true)]
    [InlineData("a tunnel behind a queue", 4, 0, 400, 20, 2, true)]
    [InlineData("a ferry that is boarded briskly", 6, 900, 3600, 10, 2, false)]
    [InlineData("a fast ferry", 3, 0, 1800, 18, 2, false)]
    [InlineData("a short ferry", 3, 0, 500, 12, 2, false)]
    [InlineData("a basement and a late first fix", 6, 300, 40, 12, 2, false)]
    public void The_way_of_a_long_gap_counts_for_distance_and_zones_alike_or_for_neither(
        string gap, double entrySpeed, int restSeconds, int seconds, double speed, int trips, bool counts)
    {
        var van = new Van(new Random(1));
        van.Drive(100, 10);
        van.Drive(10, entrySpeed);
        van.Drive(restSeconds, 0, hasFix: false);
        Zones = ZoneReader.Read(ZoneTests.Circle(gap, van.At(van.Metres + (seconds * speed / 2)), 50), "zones");
        van.Drive(seconds, speed, hasFix: false);
        van.Drive(100, 14);
        van.Drive(200, 0);

        Play(van.Fixes);

        Assert.Equal(trips, Found.Count(one => one.Name == "trip-end"));
        Assert.Equal(van.Metres - (counts ? 0 : seconds * speed), Found.Sum(one => one.Metres ?? 0), 60.0);
        Assert.Equal(counts ? 2 : 0, Found.Count(one => one.Zone == gap));
    }

    [Fact]
    public void A_short_gap_as_it_pulls_away_is_bridged_and_a_zone_that_is_left_in_a_long_one_says_so()
    {
        var van = new Van(new Random(1));
        van.Drive(100, 0);
        van.Drive(60, 10, hasFix: false);
        van.Drive(60, 10);
        van.Drive(200, 0);
        Zones = ZoneReader.Read(ZoneTests.Circle("yard", van.At(van.Metres), 50), "zones");
        double firstMetres = van.Metres;
        van.Drive(9000, 1, hasFix: false);
        van.Drive(200, 0);

        Play(van.Fixes);

        Assert.Equal(["trip-start", "enter", "trip-end", "leave"], Found.Select(one => one.Name));
        Assert.Equal(firstMetres, Found[2].Metres!.Value, 10.0);
        Assert.Equal(9000, Found[3].UnseenMetres!.Value, 50.0);
    }

    [Fact]
    public void After_a_restart_too_a_zone_that_was_left_without_a_fix_says_so()
    {
        var van = new Van(new Random(1));
        van.Drive(100, 0);
        Zones = ZoneReader.Read(ZoneTests.Circle("depot", van.At(0), 100), "zones");
        TravelState state = ThroughTheCard(Play(van.Fixes).ToState());
        van.Drive(3600, 0, hasFix: false);
        van.Drive(100, 15, hasFix: false);
        van.Drive(100, 15);
        TravelRules next = Rules();

        next.Resume(state);
        van.Fixes.Skip(100).ToList().ForEach(next.Add);

        Assert.Equal(1500, Found.Single(one => one.Name == "leave").UnseenMetres!.Value, 30.0);
    }

    [Fact]
    public void A_wrong_first_fix_after_a_restart_is_no_event() => Property.Holds(100, random =>
    {
        var van = new Van(random);
        van.Rest(200);
        Zones = ZoneReader.Read(ZoneTests.Circle("depot", van.At(0), 100), "zones");
        TravelState state = Play(van.Fixes.Take(100)).ToState();
        new ReceiverFaults(random, van.Fixes).Displace(120, random.Next(1, 14));
        TravelRules next = Rules();
        next.Resume(state);

        van.Fixes.Skip(120).ToList().ForEach(next.Add);

        Assert.Equal("enter", Assert.Single(Found).Name);
    });

    [Theory]
    [InlineData(3, "trip-start trip-end")]
    [InlineData(20, "trip-start")]
    public void Without_a_further_fix_it_no_longer_moves_and_if_it_had_slowed_its_trip_ends(double speed, string names)
    {
        var van = new Van(new Random(1));
        van.Drive(100, 20);
        van.Drive(10, speed);
        TravelRules rules = Play(van.Fixes);

        rules.NoteNoFix(StopMs - 1000);
        Assert.True(rules.IsMoving);
        rules.NoteNoFix(StopMs);

        Assert.Equal((false, names), (rules.IsMoving, string.Join(' ', Found.Select(one => one.Name))));
        Assert.All(Found.Skip(1), end => Assert.Equal(van.Fixes[^1].UnixMs, end.At.UnixMs));
    }
}
