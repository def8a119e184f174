using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>Journeys whose true events are known, as a faulty receiver tells them.</summary>
public class FaultyJourneyTests
{
    private const long StopMs = 180_000;

    private readonly List<TravelEvent> found = [];
    private ZoneMap zones = ZoneMap.Empty;
    private double? limit;

    [Fact]
    public void False_speeds_and_jumps_change_no_event_and_no_figure() => Property.Holds(200, random =>
    {
        var van = new Van(random, random.Next(-70, 70), random.Next(2) == 0 ? 179.99 : 11);
        var faults = new ReceiverFaults(random, van.Fixes);
        double speed = 4 + (32 * random.NextDouble());
        van.Rest(600);
        van.Cruise(400, speed);
        int stopSecond = van.Second;
        van.Rest(900);
        Array.ForEach([300, 700, 850, stopSecond + 60], faults.Strike);
        faults.SetSpeed(stopSecond + random.Next(130, 200), 600, 30 * Math.Pow(random.NextDouble(), 3));
        zones = ZoneReader.Read(ZoneTests.Circle("depot", van.At(0), 100), "zones");
        limit = speed + 2;

        Play(van.Fixes);

        Assert.Equal(["enter", "trip-start", "leave", "trip-end"], found.Select(one => one.Name));
        TravelEvent end = found[^1];
        Assert.Equal(van.Metres, end.Metres!.Value, 40 + (0.01 * van.Metres));
        Assert.Equal(stopSecond - 600, end.Seconds!.Value, 4.0);
        Assert.Equal(speed, end.MostMetresPerSecond!.Value, 1.0);
    });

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
        zones = ZoneReader.Read(ZoneTests.Circle("yard", van.At(random.Next(3000)), 300), "zones");

        Play([.. before, .. after]);
        TravelEvent[] inFile = [.. found];
        found.Clear();
        TravelRules first = Rules();
        Array.ForEach(before, first.Add);
        first.Pause();
        TravelRules second = Rules();
        second.Resume(ThroughTheCard(first.ToState()));
        second.NoteNoFix(random.Next(30_000));
        Array.ForEach(after, second.Add);

        Assert.Equal(inFile.Select(one => one.Name), found.Select(one => one.Name));
        foreach ((TravelEvent one, TravelEvent other) in inFile.Zip(found))
        {
            Assert.Equal(one.At.UnixMs, other.At.UnixMs, 10_000.0);
            Assert.Equal(one.Metres ?? 0, other.Metres ?? 0, 50.0);
            Assert.False(one.Metres / one.Seconds > one.MostMetresPerSecond + 0.01 || one.MostMetresPerSecond > 31);
        }
    });

    [Fact]
    public void The_way_of_a_frozen_place_counts_as_unseen() => Property.Holds(50, random =>
    {
        var van = new Van(random);
        int speed = random.Next(12, 35);
        int frozenSeconds = random.Next(10, 300);
        van.Cruise(600, speed);
        van.Drive(200, 0);
        new ReceiverFaults(random, van.Fixes).Freeze(100, frozenSeconds);

        Play(van.Fixes);

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(1, found[1].Metres!.Value / van.Metres, 0.01);
        Assert.Equal(1, found[1].UnseenMetres!.Value / (speed * (frozenSeconds + 1)), 0.02);
    });

    [Fact]
    public void So_does_that_of_one_that_wobbles_while_it_is_held() => Property.Holds(50, random =>
    {
        var van = new Van(random);
        int speed = random.Next(12, 35);
        van.Cruise(600, speed);
        van.Drive(200, 0);
        new ReceiverFaults(random, van.Fixes).Freeze(100, random.Next(10, 100));
        int stepSeconds = random.GetItems([1, 10], 1)[0];

        Play(van.Fixes.Where((_, second) => second % stepSeconds == 0)
            .Select(fix => fix.Moved(0.5 * random.NextDouble(), 0.5 * random.NextDouble())));

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(1, found[1].Metres!.Value / van.Metres, 0.01);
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

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(350, found[1].Seconds!.Value, 3.0);
        Assert.Equal(van.Metres, found[1].Metres!.Value, 30.0);
    }

    [Theory]
    [InlineData(0, 40)]
    [InlineData(0, 400)]
    [InlineData(15, 900)]
    public void A_sudden_halt_at_a_place_that_is_held_is_no_freeze(double toldSpeed, int seconds)
    {
        var van = new Van(new Random(1));
        van.Drive(100, 15);
        van.Drive(seconds, 0);
        var faults = new ReceiverFaults(new Random(1), van.Fixes);
        faults.Freeze(100, seconds);
        faults.SetSpeed(100, seconds, toldSpeed);

        Play(van.Fixes).Finish();

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(100, found[1].Seconds!.Value, 2.0);
        Assert.Equal(0, found[1].UnseenMetres);
    }

    [Fact]
    public void A_place_that_is_renewed_less_often_than_the_time_gives_the_same_trip() => Property.Holds(60, random =>
    {
        var van = new Van(random);
        int speed = random.Next(4, 35);
        int every = random.Next(2, 11);
        van.Drive(60, 0);
        van.Cruise(400, speed);
        van.Drive(300, 0);
        limit = speed + 2;
        var faults = new ReceiverFaults(random, van.Fixes);
        faults.SetSpeed(0, speed > 20 && random.Next(2) == 0 ? van.Second : 0, double.NaN);
        for (int first = 1; first + every < van.Second; first += every)
        {
            faults.Freeze(first, every - 1);
        }

        Play(van.Fixes);

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(1, found[1].Metres!.Value / van.Metres, 0.02);
    });

    [Fact]
    public void Coarse_places_add_no_way_on_the_road_or_parked() => Property.Holds(200, random =>
    {
        var van = new Van(random, 51 + random.NextDouble());
        van.Drive(60, 0);
        van.Cruise(200, random.Next(4, 14));
        van.Drive(900, 0);
        double slant = random.NextDouble();
        int stepsPerDegree = random.GetItems([3600, 6000, 10_000], 1)[0];
        double Rounded(double degrees) => Math.Round(stepsPerDegree * degrees) / stepsPerDegree;
        TravelFix Coarse(TravelFix fix) =>
            new(fix.UnixMs, Rounded(fix.Latitude), Rounded(fix.Longitude), fix.MetresPerSecond);
        var places = new CoarsePlaces();
        double stretch = double.Hypot(1, slant);
        TravelFix OnSlant(TravelFix fix) =>
            fix.Moved(0, slant * van.At(0).StepTo(fix).X) with { MetresPerSecond = stretch * fix.MetresPerSecond };
        limit = 14 * stretch;

        Play(van.Fixes.Select(fix => places.Refine(Coarse(OnSlant(fix)), 180 * double.Atan2Pi(1, slant))));

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(stretch * van.Metres, found[1].Metres!.Value, 35 + (0.01 * van.Metres));
    });

    [Theory]
    [InlineData(100, 7, 0)]
    [InlineData(200, 14, 0)]
    [InlineData(240, 22, 0)]
    [InlineData(900, 22, 0)]
    [InlineData(8, 10, 200)]
    public void The_way_of_a_long_freeze_with_no_speed_counts(int seconds, double speed, int secondsWithoutFix)
    {
        var van = new Van(new Random(1));
        van.Cruise(1400, speed);
        van.Drive(200, 0);
        var faults = new ReceiverFaults(new Random(1), van.Fixes);
        faults.Freeze(100, seconds);
        faults.SetSpeed(100, seconds, 0);
        van.Fixes.RemoveRange(100 + seconds, secondsWithoutFix);

        Play(van.Fixes);

        Assert.Equal(1, found.Sum(one => one.Metres ?? 0) / van.Metres, 0.01);
        Assert.Equal(speed, found.Max(one => one.MostMetresPerSecond)!.Value, 0.5);
    }

    [Fact]
    public void A_parked_place_that_glides_off_and_comes_back_is_no_trip() => Property.Holds(100, random =>
    {
        var van = new Van(random);
        int seconds = random.Next(30, 70);
        double speed = Math.Min(10, (double)random.Next(150, 550) / seconds);
        van.Drive(700, 0);
        van.Drive(seconds, speed);
        van.Drive(random.Next(20), 0);
        van.Drive(seconds, -speed);
        van.Drive(400, 0);
        new ReceiverFaults(random, van.Fixes).SetSpeed(0, van.Second, 0);

        Play(van.Fixes).Finish();

        Assert.Empty(found);
    });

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

        Assert.Equal(van.Metres, found.Sum(one => one.Metres ?? 0), 600.0 + (4 * 20 * stepSeconds));
    }

    [Theory]
    [InlineData(10, 14.5, 0)]
    [InlineData(1, double.NaN, 15)]
    public void Neither_a_speed_that_is_stuck_a_little_high_nor_a_small_jump_is_speeding(
        int stepSeconds, double toldSpeed, double jumpMetres)
    {
        var van = new Van(new Random(1));
        van.Drive(300, 13);
        van.Drive(1, 13 + jumpMetres);
        van.Drive(300, 13);
        new ReceiverFaults(new Random(1), van.Fixes).SetSpeed(100, 400, toldSpeed);
        limit = 50 / 3.6;

        Play(van.Fixes.Where((_, second) => second % stepSeconds == 0)).Finish();

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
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

        Assert.Equal(2, found.Count(one => one is { Name: "trip-end", Seconds: >= 198 and <= 202 }));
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

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(1, found[1].Metres!.Value / van.Metres, 0.01);
    }

    [Theory]
    [InlineData(20)]
    [InlineData(60)]
    [InlineData(120)]
    public void A_sparse_log_keeps_its_spell_of_speeding(int stepSeconds)
    {
        var van = new Van(new Random(1));
        van.Drive(601, 20);
        van.Drive(1200, 30);
        van.Drive(600, 20);
        limit = 25;

        Play(van.Fixes.Where((_, second) => second % stepSeconds == 0)).Finish();

        Assert.InRange(found.Single(one => one.Name == "speeding").Seconds!.Value, 1200 - stepSeconds, 1200);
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

        Assert.Equal(1, found[1].Metres!.Value / van.Metres, 0.02);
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
        zones = ZoneReader.Read(ZoneTests.Circle(gap, van.At(van.Metres + (seconds * speed / 2)), 50), "zones");
        van.Drive(seconds, speed, hasFix: false);
        van.Drive(100, 14);
        van.Drive(200, 0);

        Play(van.Fixes);

        Assert.Equal(trips, found.Count(one => one.Name == "trip-end"));
        Assert.Equal(van.Metres - (counts ? 0 : seconds * speed), found.Sum(one => one.Metres ?? 0), 60.0);
        Assert.Equal(counts ? 2 : 0, found.Count(one => one.Zone == gap));
    }

    [Fact]
    public void A_place_that_settles_at_a_start_adds_nothing_to_the_next_trip() => Property.Holds(50, random =>
    {
        var van = new Van(random);
        van.Drive(900, 0);
        van.Cruise(100, 15);
        van.Drive(200, 0);
        new ReceiverFaults(random, van.Fixes).Settle(0, random.Next(50, 500), random.Next(20, 100));
        limit = 16;

        Play(van.Fixes);

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(van.Metres, found[1].Metres!.Value, 10.0);
    });

    [Fact]
    public void The_hops_of_a_slow_queue_count_with_their_time()
    {
        var van = new Van(new Random(1));
        for (int hop = 0; hop < 20; hop++)
        {
            van.Drive(90, 0);
            van.Drive(5, 2);
        }

        Play(van.Fixes).Finish();

        Assert.InRange(found.Max(one => one.MostMetresPerSecond) ?? 0, 1.5, 2.5);
    }

    [Fact]
    public void A_short_gap_as_it_pulls_away_is_bridged_and_a_zone_that_is_left_in_a_long_one_says_so()
    {
        var van = new Van(new Random(1));
        van.Drive(100, 0);
        van.Drive(60, 10, hasFix: false);
        van.Drive(60, 10);
        van.Drive(200, 0);
        zones = ZoneReader.Read(ZoneTests.Circle("yard", van.At(van.Metres), 50), "zones");
        double firstMetres = van.Metres;
        van.Drive(9000, 1, hasFix: false);
        van.Drive(200, 0);

        Play(van.Fixes);

        Assert.Equal(["trip-start", "enter", "trip-end", "leave"], found.Select(one => one.Name));
        Assert.Equal(firstMetres, found[2].Metres!.Value, 10.0);
        Assert.Equal(9000, found[3].UnseenMetres!.Value, 50.0);
    }

    [Fact]
    public void A_speed_just_over_the_limit_is_no_speeding_unless_the_places_bear_it_out()
    {
        var van = new Van(new Random(1));
        van.Cruise(300, 25);
        new ReceiverFaults(new Random(1), van.Fixes).SetSpeed(100, 30, 27);
        limit = 26.4;

        Play(van.Fixes).Finish();

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
    }

    [Fact]
    public void A_speed_that_sticks_amid_a_spell_neither_lengthens_nor_erases_it()
    {
        var van = new Van(new Random(1));
        van.Drive(100, 28.6);
        van.Drive(600, 26.4);
        new ReceiverFaults(new Random(1), van.Fixes).SetSpeed(40, 660, 28.6);
        limit = 100 / 3.6;

        Play(van.Fixes).Finish();

        Assert.Equal(100, found.Single(one => one.Name == "speeding").Seconds!.Value, 5.0);
    }

    [Fact]
    public void Holding_the_limit_is_no_speeding()
    {
        var random = new Random(1);
        var van = new Van(random);
        van.Drive(300, 14);
        limit = 14;

        Play(van.Fixes.Select(fix => fix with { MetresPerSecond = 13.9 + (0.2 * random.NextDouble()) })).Finish();

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
    }

    [Fact]
    public void After_a_power_cut_a_new_spell_begins_with_the_new_fixes()
    {
        var van = new Van(new Random(1));
        van.Drive(200, 35);
        limit = 28;
        TravelState state = ThroughTheCard(Play(van.Fixes.Take(60)).ToState());
        TravelRules next = Rules();

        next.Resume(state);
        van.Fixes.Skip(100).ToList().ForEach(next.Add);
        next.Finish();

        Assert.Equal(van.Fixes[100].UnixMs, found.Last(one => one.Name == "speeding").At.UnixMs);
    }

    [Fact]
    public void After_a_restart_too_a_zone_that_was_left_without_a_fix_says_so()
    {
        var van = new Van(new Random(1));
        van.Drive(100, 0);
        zones = ZoneReader.Read(ZoneTests.Circle("depot", van.At(0), 100), "zones");
        TravelState state = ThroughTheCard(Play(van.Fixes).ToState());
        van.Drive(3600, 0, hasFix: false);
        van.Drive(100, 15, hasFix: false);
        van.Drive(100, 15);
        TravelRules next = Rules();

        next.Resume(state);
        van.Fixes.Skip(100).ToList().ForEach(next.Add);

        Assert.Equal(1500, found.Single(one => one.Name == "leave").UnseenMetres!.Value, 30.0);
    }

    [Fact]
    public void A_wrong_first_fix_after_a_restart_is_no_event() => Property.Holds(100, random =>
    {
        var van = new Van(random);
        van.Rest(200);
        zones = ZoneReader.Read(ZoneTests.Circle("depot", van.At(0), 100), "zones");
        TravelState state = Play(van.Fixes.Take(100)).ToState();
        new ReceiverFaults(random, van.Fixes).Displace(120, random.Next(1, 14));
        TravelRules next = Rules();
        next.Resume(state);

        van.Fixes.Skip(120).ToList().ForEach(next.Add);

        Assert.Equal("enter", Assert.Single(found).Name);
    });

    [Fact]
    public void A_boat_that_swings_at_anchor_has_ended_its_trip() => Property.Holds(100, random =>
    {
        var van = new Van(random);
        van.Cruise(300, 3);
        van.Drive(random.Next(100), 0);
        int arrivalSecond = van.Second;
        double radiusMetres = random.Next(10, 40);
        double turnsPerSecond = (0.6 + (0.8 * random.NextDouble())) / radiusMetres / (2 * Math.PI);
        for (int second = 0; second < 3000; second++)
        {
            van.Drive(1, 2 * Math.PI * turnsPerSecond * radiusMetres * double.CosPi(2 * turnsPerSecond * second));
        }

        Play(van.Fixes);

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(900, found[1].Metres!.Value, 20 + radiusMetres);
        Assert.InRange(found[1].Seconds!.Value, 295, arrivalSecond + 110);
    });

    [Theory]
    [InlineData(0, 300, 15)]
    [InlineData(0, 30, 8)]
    [InlineData(double.NaN, 300, 15)]
    public void Without_a_true_speed_the_places_give_the_trip(double metresPerSecond, int seconds, double trueSpeed)
    {
        var van = new Van(new Random(1));
        van.Drive(100, 0);
        van.Cruise(seconds, trueSpeed);
        van.Drive(300, 0);
        new ReceiverFaults(new Random(1), van.Fixes).SetSpeed(0, van.Second, metresPerSecond);

        Play(van.Fixes);

        Assert.Equal(["trip-start", "trip-end"], found.Select(one => one.Name));
        Assert.Equal(van.Metres, found[1].Metres!.Value, 20.0);
        Assert.Equal(van.Second - 400, found[1].Seconds!.Value, 6.0);
    }

    [Fact]
    public void A_zone_that_a_step_crosses_is_entered_and_each_spell_has_its_own_limit()
    {
        var van = new Van(new Random(1));
        van.Cruise(100, 36);
        double gateMetres = van.Metres - 1000;
        van.Drive(40, 15);
        van.Drive(200, 0);
        string Circle(string name, double metres, double radius, int? limit) => new JsonObject
        {
            ["properties"] = new JsonObject { ["name"] = name, ["radius"] = radius, ["speed-limit"] = limit },
            ["geometry"] = JsonNode.Parse(ZoneTests.Circle(name, van.At(metres), 1))!["features"]![0]!["geometry"]!
                .DeepClone(),
        }.ToJsonString();
        string[] features = [Circle("gate", gateMetres, 4, null), Circle("yard", van.Metres, 300, 30)];
        zones = ZoneReader.Read($$"""{"features":[{{string.Join(',', features)}}]}""", "zones");
        limit = 100 / 3.6;

        Play(van.Fixes);

        Assert.Equal(["gate", "yard"], found.Where(one => one.Name == "enter").Select(one => one.Zone));
        Assert.Equal(
            [(null, 100, 130), ("yard", 30, 54)],
            found.Where(one => one.Name == "speeding")
                .Select(one => (one.Zone, Kmh(one.LimitMetresPerSecond), Kmh(one.MostMetresPerSecond))));

        static double Kmh(double? metresPerSecond) => Math.Round(3.6 * metresPerSecond!.Value);
    }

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

        Assert.Equal((false, names), (rules.IsMoving, string.Join(' ', found.Select(one => one.Name))));
        Assert.All(found.Skip(1), end => Assert.Equal(van.Fixes[^1].UnixMs, end.At.UnixMs));
    }

    [Fact]
    public void No_fixes_make_it_throw_or_give_a_figure_that_cannot_be() => Property.Holds(200, random =>
    {
        zones = ZoneReader.Read(ZoneTests.Circle("a", new TravelFix(0, 48, 11, 0), 500), "zones");
        limit = 5;
        TravelRules rules = Play([]);
        rules.StopMs = 1000L << random.Next(10);
        var fix = new TravelFix(1_800_000_000_000, 48, 11, 0);
        for (int turn = 0; turn < 60; turn++)
        {
            long stepMs = random.GetItems([100, 1000, 1000, 1000, 7000, 60_000, -200, -9000, 900_000], 1)[0];
            double metres = random.GetItems([0, 0, 1, 10, -30, 300, -300], 1)[0];
            double speed = random.GetItems([0, 1, 10, 30, double.NaN], 1)[0];
            for (int count = random.Next(1, 20); count > 0; count--)
            {
                fix = fix.Moved(metres, 0) with { UnixMs = fix.UnixMs + stepMs, MetresPerSecond = speed };
                rules.Add(fix);
            }

            rules.NoteNoFix(random.Next(3) * random.Next(100_000));
            _ = ThroughTheCard(rules.ToState());
        }

        rules.Finish();

        Assert.All(found, one => Payload.AssertFitsSchema("travel", JsonNode.Parse(one.ToJson().ToJsonString())!));
        Assert.Matches(
            "^(start end )*$",
            string.Concat(found.Where(one => one.Name[0] == 't').Select(one => one.Name[5..] + " ")));
    });

    [Theory]
    [InlineData("speed-spike", 3495, 424, 8.5)]
    [InlineData("fix-aside", 3328, 404, 8.5)]
    [InlineData("stuck-speed", 2400, 206, 12.2)]
    [InlineData("anchor", 900, 301, 3.2)]
    [InlineData("ferry", 2420, 205, 12.1)]
    [InlineData("late-first-fix", 4235, 306, 14.1)]
    public void The_last_trip_of_each_shared_van_has_its_true_figures(
        string name, double metres, double seconds, double mostSpeed)
    {
        JsonNode end = Decode(name)[^1];

        Assert.Equal(metres, end.Number("distance"), 10.0);
        Assert.Equal(seconds, end.Number("seconds"), 2.0);
        Assert.Equal(mostSpeed, end.Number("maxSpeed"), 0.2);
    }

    [Theory]
    [InlineData("parked-jump", "enter", 1)]
    [InlineData("gates", "enter", 10)]
    [InlineData("school", "speeding", 3)]
    [InlineData("on-the-limit", "speeding", 1)]
    public void Each_shared_van_has_its_true_number_of_events(string name, string kind, int count) =>
        Assert.Equal(count, Decode(name).Count(one => one.Text("event") == kind));

    [Fact]
    public void Small_steps_back_in_a_log_of_two_receivers_do_not_add_up() => Assert.All(
        Child.RunGateway("decode", Needs.Capture("made/two-receivers.nmea.gz")).Json,
        position => Assert.Equal("ok", position.Text("fix")));

    private static JsonNode[] Decode(string name)
    {
        string capture = Needs.Capture($"made/van-{name}.nmea.gz");
        string file = capture.Replace(".nmea.gz", ".geojson", StringComparison.Ordinal);
        string[] zones = File.Exists(file) ? ["--zones", file] : [];
        return Child.RunGateway(["decode", "--travel", "--trips", "--speed-limit", "100", .. zones, capture]).Json;
    }

    private static TravelState ThroughTheCard(TravelState state)
    {
        byte[] line = SealedJson.Write(new GatewayState { Travel = state }, StateJson.Default.GatewayState);
        return SealedJson.Read(line, StateJson.Default.GatewayState).Travel!;
    }

    private TravelRules Rules() =>
        new(found.Add) { FindsTrips = true, StopMs = StopMs, LimitMetresPerSecond = limit, Visits = { Map = zones } };

    private TravelRules Play(IEnumerable<TravelFix> fixes)
    {
        found.Clear();
        TravelRules rules = Rules();
        fixes.ToList().ForEach(rules.Add);
        return rules;
    }
}
