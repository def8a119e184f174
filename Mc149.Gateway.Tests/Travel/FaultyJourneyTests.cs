using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>Journeys whose true events are known, told with false speeds or places.</summary>
public class FaultyJourneyTests : JourneyRig
{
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
        Zones = ZoneReader.Read(ZoneTests.Circle("depot", van.At(0), 100), "zones");
        Limit = speed + 2;

        Play(van.Fixes);

        Assert.Equal(["enter", "trip-start", "leave", "trip-end"], Found.Select(one => one.Name));
        TravelEvent end = Found[^1];
        Assert.Equal(van.Metres, end.Metres!.Value, 40 + (0.01 * van.Metres));
        Assert.Equal(stopSecond - 600, end.Seconds!.Value, 4.0);
        Assert.Equal(speed, end.MostMetresPerSecond!.Value, 1.0);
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

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(1, Found[1].Metres!.Value / van.Metres, 0.01);
        Assert.Equal(1, Found[1].UnseenMetres!.Value / (speed * (frozenSeconds + 1)), 0.02);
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

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(1, Found[1].Metres!.Value / van.Metres, 0.01);
    });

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

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(100, Found[1].Seconds!.Value, 2.0);
        Assert.Equal(0, Found[1].UnseenMetres);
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
        Limit = speed + 2;
        var faults = new ReceiverFaults(random, van.Fixes);
        faults.SetSpeed(0, speed > 20 && random.Next(2) == 0 ? van.Second : 0, double.NaN);
        for (int first = 1; first + every < van.Second; first += every)
        {
            faults.Freeze(first, every - 1);
        }

        Play(van.Fixes);

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(1, Found[1].Metres!.Value / van.Metres, 0.02);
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
        Limit = 14 * stretch;

        Play(van.Fixes.Select(fix => places.Refine(Coarse(OnSlant(fix)), 180 * double.Atan2Pi(1, slant))));

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(stretch * van.Metres, Found[1].Metres!.Value, 35 + (0.01 * van.Metres));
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

        Assert.Equal(1, Found.Sum(one => one.Metres ?? 0) / van.Metres, 0.01);
        Assert.Equal(speed, Found.Max(one => one.MostMetresPerSecond)!.Value, 0.5);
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

        Assert.Empty(Found);
    });

    [Fact]
    public void A_place_that_settles_at_a_start_adds_nothing_to_the_next_trip() => Property.Holds(50, random =>
    {
        var van = new Van(random);
        van.Drive(900, 0);
        van.Cruise(100, 15);
        van.Drive(200, 0);
        new ReceiverFaults(random, van.Fixes).Settle(0, random.Next(50, 500), random.Next(20, 100));
        Limit = 16;

        Play(van.Fixes);

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(van.Metres, Found[1].Metres!.Value, 10.0);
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

        Assert.InRange(Found.Max(one => one.MostMetresPerSecond) ?? 0, 1.5, 2.5);
    }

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

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(900, Found[1].Metres!.Value, 20 + radiusMetres);
        Assert.InRange(Found[1].Seconds!.Value, 295, arrivalSecond + 110);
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

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
        Assert.Equal(van.Metres, Found[1].Metres!.Value, 20.0);
        Assert.Equal(van.Second - 400, Found[1].Seconds!.Value, 6.0);
    }

    [Fact]
    public void No_fixes_make_it_throw_or_give_a_figure_that_cannot_be() => Property.Holds(200, random =>
    {
        Zones = ZoneReader.Read(ZoneTests.Circle("a", new TravelFix(0, 48, 11, 0), 500), "zones");
        Limit = 5;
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

        Assert.All(Found, one => Payload.AssertFitsSchema("travel", JsonNode.Parse(one.ToJson().ToJsonString())!));
        Assert.Matches(
            "^(start end )*$",
            string.Concat(Found.Where(one => one.Name[0] == 't').Select(one => one.Name[5..] + " ")));
    });
}
