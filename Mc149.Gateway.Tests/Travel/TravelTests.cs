using System.Text.RegularExpressions;
using Mc149.Gateway.Service;
using Mc149.Gateway.Service.Observers;
using Mc149.Gateway.Service.Travel;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Tests.Travel;

public class TravelTests : Scratch
{
    private readonly List<JsonNode> events = [];

    [Fact]
    public void Seeded_days_give_their_true_trips_visits_and_speeding() => Property.Holds(30, random =>
    {
        var van = new Van(random, random.Next(-70, 70), random.Next(2) == 0 ? 179.99 : 11);
        var truth = new List<(string Name, int Second)> { ("enter", 0) };
        for (int trip = 0; trip < 3; trip++)
        {
            van.Rest(random.Next(200, 3000));
            truth.Add(("trip-start", van.Second));
            if (trip == 0)
            {
                truth.Add(("leave", van.Second + 20));
            }

            van.Drive(random.Next(60, 200), 10);
            van.Rest(random.Next(170));
            van.Drive(60, 20);
            van.Drive(random.Next(600), 15, hasFix: false);
            van.Drive(2, 40);
            van.Drive(30, 20);
            truth.Add(("speeding", van.Second));
            van.Drive(random.Next(3, 30), 35);
            van.Drive(30, 8);
            truth.Add(("trip-end", van.Second));
        }

        van.Rest(200);
        var found = new List<TravelEvent>();
        var rules = new TravelRules(found.Add) { FindsTrips = true, StopMs = 180_000, LimitMetresPerSecond = 30 };
        rules.Visits.Map = ZoneReader.Read(ZoneTests.Circle("depot", van.At(0), 205), "zones");
        van.Fixes.ForEach(rules.Add);

        Assert.Equal(truth.Select(one => one.Name), found.Select(one => one.Name));
        Assert.All(truth.Zip(found), pair =>
            Assert.Equal(pair.First.Second, (pair.Second.At.UnixMs - van.Fixes[0].UnixMs) / 1000.0, 1.0));
        Assert.Equal(van.Metres, rules.Trips.OdometerMetres, 0.01 * van.Metres);
    });

    [Fact]
    public void Parking_on_an_edge_does_not_flap() => Property.Holds(10, random =>
    {
        var van = new Van(random);
        van.Drive(50, 10);
        van.Rest(20_000);
        var found = new List<TravelEvent>();
        var rules = new TravelRules(found.Add) { StopMs = 180_000 };
        rules.Visits.Map = ZoneReader.Read(ZoneTests.Circle("yard", van.At(600), 100 + random.Next(-3, 4)), "zones");
        van.Fixes.ForEach(rules.Add);

        Assert.Matches("^(enter)?$", string.Concat(found.Select(one => one.Name)));
    });

    [Theory]
    [InlineData(0, 36_000, "enter trip-start trip-end trip-start")]
    [InlineData(15, 240, "enter trip-start")]
    public void A_van_that_is_switched_off_as_it_parks_ends_its_trip_there_and_one_that_drives_on_does_not(
        double metresPerSecond, int offSeconds, string names)
    {
        var van = new Van(new Random(1));
        van.Drive(100, 10);
        van.Drive(1, metresPerSecond);
        Run(van);
        van.Drive(offSeconds, metresPerSecond, hasFix: false);
        van.Drive(50, 10);
        van.Rest(3);
        JsonObject health = Run(van);

        Assert.Equal(names, string.Join(' ', events.Texts("event")));
        Assert.All(events.Where(one => one.Text("event") == "trip-end"), end =>
            Assert.Equal(Wire.TimeOf(100), end.Text("time")));
        Assert.Equal(van.Metres, health.Number("odometer"), 25.0);
        Assert.Equal(["land"], health.Names("zones"));
        Assert.All(events, one => Payload.AssertFitsSchema("travel", one));
    }

    [Fact]
    public void The_shared_drive_has_its_distance_and_its_seven_spells_of_three_seconds()
    {
        JsonNode[] found = Child.RunGateway(
            "decode", "--travel", "--trips", "--speed-limit", "120", Needs.Capture("field/drive.nmea.gz")).Json;

        Assert.Equal(242_500, found.Sum(one => (double?)one["distance"] ?? 0), 2425.0);
        Assert.Equal(7, found.Count(one => one.Text("event") == "speeding"));
    }

    [Theory]
    [InlineData("made/parked-drift.nmea.gz")]
    [InlineData("field/window.nmea.gz")]
    [InlineData("ranges/forest.nvmx.gz")]
    [InlineData("ranges/canyon.nvmx.gz")]
    [InlineData("field/spoofed.nmea.gz")]
    public void Drift_and_withheld_fixes_make_no_trip(string capture)
    {
        Result result = Child.RunGateway("decode", "--travel", Needs.Capture(capture));

        Assert.Equal((0, 0), (result.ExitCode, result.Output.Length));
    }

    [Theory]
    [InlineData("made/parked-drift.nmea.gz", 16)]
    [InlineData("field/window.nmea.gz", 1)]
    [InlineData("field/restless.nmea.gz", 4)]
    public void Parked_on_a_metered_link_costs_few_positions(string capture, int most)
    {
        var gateway = new CoreRig(new GatewayOptions { IsMetered = true, Access = ModuleAccess.Passive });
        foreach (string epoch in Regex.Split(Encoding.ASCII.GetString(Replayed.Bytes(capture)), @"(?=\$..GGA)"))
        {
            gateway.Receive(Encoding.ASCII.GetBytes(epoch), at: gateway.Now + 1);
        }

        Assert.InRange(gateway.Positions.Count(one => one.Text("fix") == "ok"), 1, most);
    }

    [Theory]
    [InlineData(0.6)]
    [InlineData(2)]
    public void Driving_off_is_sent_within_five_seconds(double metresPerSecondSquared)
    {
        var gateway = new CoreRig(new GatewayOptions { IsMetered = true, Access = ModuleAccess.Passive });
        var van = new Van(new Random(2));
        van.Rest(300);
        for (int second = 1; second <= 5; second++)
        {
            van.Drive(1, second * metresPerSecondSquared);
        }

        van.Fixes.ForEach(fix => gateway.Receive(Nvmx(fix), at: gateway.Now + 1));

        Assert.True(gateway.Positions[^1].Number("speed") > 0.5);
        Assert.InRange(gateway.Positions.Length, 2, 3);
    }

    [Theory]
    [InlineData(500, 0)]
    [InlineData(0, 2000)]
    [InlineData(-5000, 0)]
    public void A_jump_that_is_withheld_and_then_lasts_adds_no_way_and_no_speed(double eastMetres, double northMetres)
    {
        var van = new Van(new Random(1));
        van.Drive(60, 0);
        van.Cruise(400, 25);
        van.Drive(900, 0);
        for (int second = 160; second < van.Second; second++)
        {
            van.Fixes[second] = van.Fixes[second].Moved(eastMetres, northMetres);
        }

        Run(van);

        JsonNode end = Assert.Single(events, one => one.Text("event") == "trip-end");
        Assert.Equal(van.Metres, end.Number("distance"), 50.0);
        Assert.Equal(25, end.Number("maxSpeed"), 0.5);
    }

    [Fact]
    public void A_false_drive_of_a_parked_van_is_not_made_up_for_as_it_ends()
    {
        var van = new Van(new Random(1));
        van.Drive(300, 0);
        van.Drive(1, 2000, hasFix: false);
        van.Drive(305, 25);
        van.Drive(1, -van.Metres, hasFix: false);
        van.Drive(900, 0);

        Run(van);

        // Its last seconds are believed, since it has outlasted the true place.
        Assert.InRange(events.Sum(one => (double?)one["distance"] ?? 0), 0, 250);
    }

    internal static byte[] Nvmx(TravelFix fix) => Wire.Nvmx(Wire.At(0) with
    {
        Utc = DateTime.UnixEpoch.AddMilliseconds(fix.UnixMs),
        LatitudeDegrees = fix.Latitude,
        LongitudeDegrees = fix.Longitude,
        EastMetresPerSecond = fix.MetresPerSecond,
        NorthMetresPerSecond = 0,
    });

    private JsonObject Run(Van van)
    {
        var settings = new SettingValues(HostSettings.Table) { [HostSettings.Trips] = 1 };
        ZoneMap land = ZoneReader.Read(ZoneTests.Circle("land", van.At(0), 50_000), "zones");
        var zones = new ZoneSources(settings, new OwnZones(land));
        byte[] bytes = van.TakeNvmx();
        return Replayed.Into(context =>
            new TravelWatch(context, zones, json => events.Add(JsonNode.Parse(json)!)), bytes, Folder, settings).Health;
    }

    [Fact]
    public void A_short_roll_through_a_gate_is_an_arrival_and_a_queue_ends_no_trip()
    {
        var van = new Van(new Random(3));
        van.Drive(100, 10);
        for (int hop = 0; hop < 20; hop++)
        {
            van.Rest(9);
            van.Drive(35, 0);
            van.Drive(4, 1.5);
        }

        van.Drive(600, 0);
        van.Drive(14, 2);
        van.Drive(600, 0);

        Assert.Equal(
            ["trip-start", "trip-end", "enter"], EventsOf(van.Fixes, ZoneTests.Circle("yard", van.At(1625), 500)));
    }

    [Fact]
    public void A_sparse_log_has_its_trip_and_a_tunnel_is_no_spell_of_speeding()
    {
        var van = new Van(new Random(4));
        van.Drive(101, 20);
        van.Drive(1, 31);
        van.Drive(600, 15, hasFix: false);
        van.Drive(1, 31);
        van.Drive(300, 20);
        van.Drive(300, 0);

        Assert.Equal(["trip-start", "trip-end"], EventsOf(van.Fixes));
        Assert.Equal(["trip-start", "trip-end"], EventsOf(van.Fixes.Where((_, second) => second % 10 == 0)));
    }

    [Fact]
    public void A_place_from_before_a_long_unseen_way_starts_no_trip()
    {
        var van = new Van(new Random(5));
        van.Rest(5);
        Run(van);
        van.Drive(36_000, 1, hasFix: false);
        van.Drive(50, 10);
        van.Rest(3);

        Assert.Equal(500, Run(van).Number("odometer"), 25.0);
    }

    private static IEnumerable<string> EventsOf(IEnumerable<TravelFix> fixes, string? zones = null)
    {
        var found = new List<TravelEvent>();
        var rules = new TravelRules(found.Add) { FindsTrips = true, StopMs = 180_000, LimitMetresPerSecond = 30 };
        rules.Visits.Map = zones == null ? ZoneMap.Empty : ZoneReader.Read(zones, "zones");
        fixes.ToList().ForEach(rules.Add);
        return found.Select(one => one.Name);
    }
}
