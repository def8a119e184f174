using Mc149.Gateway.Service.Travel;

namespace Mc149.Gateway.Tests.Travel;

/// <summary>What is a spell of speeding and what is none, as a faulty receiver tells it.</summary>
public class SpeedingTests : JourneyRig
{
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
        Limit = 50 / 3.6;

        Play(van.Fixes.Where((_, second) => second % stepSeconds == 0)).Finish();

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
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
        Limit = 25;

        Play(van.Fixes.Where((_, second) => second % stepSeconds == 0)).Finish();

        Assert.InRange(Found.Single(one => one.Name == "speeding").Seconds!.Value, 1200 - stepSeconds, 1200);
    }

    [Fact]
    public void A_speed_just_over_the_limit_is_no_speeding_unless_the_places_bear_it_out()
    {
        var van = new Van(new Random(1));
        van.Cruise(300, 25);
        new ReceiverFaults(new Random(1), van.Fixes).SetSpeed(100, 30, 27);
        Limit = 26.4;

        Play(van.Fixes).Finish();

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
    }

    [Fact]
    public void A_speed_that_sticks_amid_a_spell_neither_lengthens_nor_erases_it()
    {
        var van = new Van(new Random(1));
        van.Drive(100, 28.6);
        van.Drive(600, 26.4);
        new ReceiverFaults(new Random(1), van.Fixes).SetSpeed(40, 660, 28.6);
        Limit = 100 / 3.6;

        Play(van.Fixes).Finish();

        Assert.Equal(100, Found.Single(one => one.Name == "speeding").Seconds!.Value, 5.0);
    }

    [Fact]
    public void Holding_the_limit_is_no_speeding()
    {
        var random = new Random(1);
        var van = new Van(random);
        van.Drive(300, 14);
        Limit = 14;

        Play(van.Fixes.Select(fix => fix with { MetresPerSecond = 13.9 + (0.2 * random.NextDouble()) })).Finish();

        Assert.Equal(["trip-start", "trip-end"], Found.Select(one => one.Name));
    }

    [Fact]
    public void After_a_power_cut_a_new_spell_begins_with_the_new_fixes()
    {
        var van = new Van(new Random(1));
        van.Drive(200, 35);
        Limit = 28;
        TravelState state = ThroughTheCard(Play(van.Fixes.Take(60)).ToState());
        TravelRules next = Rules();

        next.Resume(state);
        van.Fixes.Skip(100).ToList().ForEach(next.Add);
        next.Finish();

        Assert.Equal(van.Fixes[100].UnixMs, Found.Last(one => one.Name == "speeding").At.UnixMs);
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
        Zones = ZoneReader.Read($$"""{"features":[{{string.Join(',', features)}}]}""", "zones");
        Limit = 100 / 3.6;

        Play(van.Fixes);

        Assert.Equal(["gate", "yard"], Found.Where(one => one.Name == "enter").Select(one => one.Zone));
        Assert.Equal(
            [(null, 100, 130), ("yard", 30, 54)],
            Found.Where(one => one.Name == "speeding")
                .Select(one => (one.Zone, Kmh(one.LimitMetresPerSecond), Kmh(one.MostMetresPerSecond))));

        static double Kmh(double? metresPerSecond) => Math.Round(3.6 * metresPerSecond!.Value);
    }
}
