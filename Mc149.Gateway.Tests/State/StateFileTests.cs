using Mc149.Gateway.Platform;
using Mc149.Gateway.Service.State;
using Mc149.Gateway.Service.Travel;
using Mc149.Gnss.Antenna;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Survey;
using Mc149.Protocol.Portable.Faults;

namespace Mc149.Gateway.Tests.State;

/// <summary>The state's real files, and what may befall them.</summary>
public class StateFileTests : Scratch
{
    private static readonly string[] Copies = ["state.json", "state-copy.json"];

    private static readonly Dictionary<string, Func<string, string>> Damages = new()
    {
        ["empty"] = _ => "",
        ["halved"] = text => text[..(text.TrimEnd().Length / 2)],
        ["zeroed"] = text => new string('\0', text.Length),
        ["digit to e"] = text => ReplaceFirst(text, @"(?<=\.\d)\d(?=\d)", "e"),
        ["point to 6"] = text => ReplaceFirst(text, @"(?<=\d)\.(?=\d{9})", "6"),
        ["nested"] = _ => new string('[', 100_000),
    };

    private readonly List<string> log = [];
    private StateFiles? opened;
    private HostAlarms alarms = new(Log.Silent);

    public static MatrixTheoryData<string, string> EachCopyAndDamage => new(Copies, Damages.Keys);

    public static TheoryData<string> EachDamage => [.. Damages.Keys];

    public static MatrixTheoryData<string, string> EachEarlierFileAndDamage =>
        new(["state/travel.json", "mast-state/survey.json", "mast-state/antenna.json"], Damages.Keys);

    private bool IsCorrupt => alarms.CauseOf(Alarm.StateCorrupt) != null;

    [Fact]
    public void The_format_is_version_1()
    {
        const string Line = """
            {"version":1,"checksum":2601239237,"content":{"travel":{"odometerMetres":5000,
            "place":{"unixMs":1798157120000,"latitude":48.1234567891,"longitude":11.5,"metresPerSecond":12.5},
            "trip":{"startMs":1798157000000,"counted":{"unixMs":1798157120000,"latitude":48.1234567891,
            "longitude":11.5,"metresPerSecond":12.5},"metres":1500,"mostMetresPerSecond":31},
            "enteredMs":{"Depot \"Ю\"":1798157100000,"Yard":null},
            "spell":{"start":{"unixMs":1798157120000,"latitude":48.1234567891,"longitude":11.5,
            "metresPerSecond":12.5},"endMs":1798157130000,"mostMetresPerSecond":35,"zone":"Yard"}},
            "survey":{"targetSeconds":86400,"hasMoved":false,"means":{"seconds":900,"place":{"x":4181777.9,
            "y":850792.3,"z":4724309.2},"scatterSquareMetres":0.5,"errorMetres":5.25,"heightErrorMetres":8.9}},
            "antenna":{"place":{"x":4181777.9,"y":850792.3,"z":4724309.2},"isDegraded":false,"changeDb":-0.5,
            "cells":[{"samples":180,"usualDbHz":39,"variance":1.5,"changeDb":-1,"satellite":7}]},
            "holdover":{"bootId":"boot",
            "lastOffset":{"steadyNs":9000000000,"offsetNs":-250,"jitterNs":40,"driftNsPerSecond":1.5}},
            "place":{"latitude":48.1,"longitude":11.5,"payload":"{}","isLast":true},
            "module":"1 7/1.0.0-0 compared","alarms":["pps-lost"],
            "outlinesDigest":"B90C","brokerZones":"inline",
            "events":[{"stream":"event/travel","payload":"{\"distance\":0}"}]}}
            """;
        string line = Line.ReplaceLineEndings("");

        Save(Sample(5000));

        Assert.All(Copies, name => Assert.Equal(line, File.ReadLines(PathOf(name)).First()));
        Assert.Equal(TextOf(Sample(5000)), TextOf(Open().Read()));
        Assert.False(IsCorrupt);
    }

    [Fact]
    public void A_first_start_has_nothing_and_no_alarm()
    {
        Assert.Equal(new GatewayState(), Open().Read());
        Assert.False(IsCorrupt);
    }

    [Theory]
    [MemberData(nameof(EachCopyAndDamage))]
    public void Damage_to_one_copy_loses_nothing_is_reported_and_is_mended_by_the_next_save(string name, string damage)
    {
        Save(Sample(5000));
        Damage(name, damage);

        StateFiles files = Open();
        GatewayState state = files.Read();

        Assert.Equal(TextOf(Sample(5000)), TextOf(state));
        Assert.Contains($"{name} is damaged", Assert.Single(log), StringComparison.Ordinal);
        Assert.True(IsCorrupt);
        Assert.Null(files.Write(state));
        Open().Read();
        Assert.False(IsCorrupt);
    }

    [Theory]
    [MemberData(nameof(EachDamage))]
    public void With_both_copies_damaged_nothing_is_used_and_both_are_kept(string damage)
    {
        Save(Sample(5000));
        Array.ForEach(Copies, name => Damage(name, damage));
        string damaged = File.ReadAllText(PathOf(Copies[0]));

        Assert.Equal(new GatewayState { LossShownMs = 0 }, Open().Read());
        Assert.True(IsCorrupt);
        Assert.Null(opened!.Write(new GatewayState()));
        Assert.All(Copies, name => Assert.Equal(damaged, File.ReadAllText(PathOf(name + ".corrupt-1"))));
    }

    [Fact]
    public void No_changed_byte_gives_a_false_state()
    {
        Save(Sample(5000));
        byte[] whole = File.ReadAllBytes(PathOf(Copies[0]));
        File.Delete(PathOf(Copies[1]));
        Property.Holds(400, random =>
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(Array.IndexOf(whole, (byte)'\n') + 20)] ^= (byte)random.Next(1, 256);

            (GatewayState? state, string? damage, _, _) = new StateCopy(Write(Copies[0], bytes)).Read();

            Assert.NotNull(damage);
            Assert.True(state == null || TextOf(state) == TextOf(Sample(5000)));
        });
    }

    [Fact]
    public void A_power_cut_within_a_save_leaves_the_old_state_or_the_new()
    {
        GatewayState before = Sample(5000, events: 20);
        GatewayState after = Sample(6000, events: 12);
        Save(before);
        byte[] oldBytes = File.ReadAllBytes(PathOf(Copies[0]));
        Save(after);
        byte[] newBytes = File.ReadAllBytes(PathOf(Copies[0]));
        Property.Holds(100, random =>
        {
            // A card writes its sectors in any order.
            byte[] torn = Wire.Join(
                oldBytes.Chunk(512).Zip(newBytes.Chunk(512), (old, fresh) => random.Next(2) == 0 ? old : fresh));
            bool isInFirst = random.Next(2) == 0;
            Write(Copies[0], isInFirst ? torn : newBytes);
            Write(Copies[1], isInFirst ? oldBytes : torn);

            string[] right = isInFirst ? [TextOf(before), TextOf(after)] : [TextOf(after)];
            Assert.Contains(TextOf(Open().Read()), right);
        });
    }

    [Fact]
    public void A_state_that_outgrows_its_file_and_shrinks_again_stays_whole()
    {
        StateFiles files = Open();
        files.Read();
        foreach (int events in new[] { 0, 50, 3, 2000, 1990, 0 })
        {
            Assert.Null(files.Write(Sample(events, events)));

            Assert.Equal(TextOf(Sample(events, events)), TextOf(new StateCopy(PathOf(Copies[0])).Read().State!));
            Assert.Null(StateFiles.Inspect(Folder));
        }
    }

    [Fact]
    public void A_later_version_is_set_aside_whole()
    {
        const string Later = "{\"version\":2,\"more\":[]}\n";
        Array.ForEach(Copies, name => Write(name, Later));

        Assert.Equal(new GatewayState { LossShownMs = 0 }, Open().Read());
        Assert.Contains("its version is 2", log[0], StringComparison.Ordinal);
        Assert.Null(opened!.Write(new GatewayState()));
        Assert.Equal(Later, File.ReadAllText(PathOf("state.json.corrupt-1")));
    }

    [Fact]
    public void The_files_of_0_3_0_are_taken_whole_and_go_only_once_they_are_saved()
    {
        string[] names =
        [
            "state/travel.json", "state/alarms.json", "state/place.json", "state/zones-sent.json",
            "mast-state/survey.json", "mast-state/antenna.json",
        ];
        string[] paths = [.. names.Select(CopyReleased)];

        StateFiles files = Open();
        GatewayState state = files.Read();

        Assert.Equal(2000.0386817670365, state.Travel!.OdometerMetres);
        Assert.Equal(new TravelFix(1798157120000, 48.1, 11.5, 0), state.Travel.Place);
        Assert.Equal(new("Depot", 1798157100000), Assert.Single(state.Travel.EnteredMs!));
        Assert.Equal(["pps-lost"], state.Alarms!);
        Assert.Equal((48.1, 11.5, true), (state.Place!.Latitude, state.Place.Longitude, state.Place.IsLast));
        Assert.StartsWith("B90CBDF957D2", state.OutlinesDigest, StringComparison.Ordinal);
        Assert.Equal((86_400, 900.0), (state.Survey!.TargetSeconds, state.Survey.Means.Seconds));
        Assert.Equal(13 * 180, state.Antenna!.Cells.Sum(cell => cell.Samples));
        Assert.All(paths, path => Assert.True(File.Exists(path)));

        Assert.Null(files.Write(state));

        Assert.DoesNotContain(paths, File.Exists);
        Assert.Equal(TextOf(state), TextOf(Open().Read()));
        Assert.Empty(log);
    }

    [Theory]
    [MemberData(nameof(EachEarlierFileAndDamage))]
    public void A_damaged_file_of_0_3_0_gives_nothing_and_the_alarm(string released, string damage)
    {
        string name = Path.GetFileName(CopyReleased(released));
        Damage(name, damage);

        Assert.Equal(new GatewayState(), Open().Read());
        Assert.True(IsCorrupt);
        Assert.True(File.Exists(PathOf(name + ".corrupt-1")));
    }

    [Theory]
    [InlineData("version")]
    [InlineData("place")]
    [InlineData("odometer")]
    [InlineData("trip")]
    [InlineData("zones")]
    public void A_travel_file_of_0_3_0_that_lacks_a_key_gives_nothing(string key)
    {
        JsonObject json = JsonNode.Parse(File.ReadAllText(CopyReleased("state/travel.json")))!.AsObject();
        Assert.True(json.Remove(key));
        Write("travel.json", json.ToJsonString());

        Assert.Null(Open().Read().Travel);
        Assert.True(IsCorrupt);
    }

    [Theory]
    [InlineData(5000, 5000)]
    [InlineData(300, 2000.0386817670365)]
    public void The_files_of_0_3_0_beside_a_state_never_lower_its_odometer(double savedMetres, double expectedMetres)
    {
        Save(Sample(savedMetres));
        CopyReleased("state/travel.json");

        Assert.Equal(expectedMetres, Open().Read().Travel!.OdometerMetres);
    }

    [Theory]
    [InlineData(84_000_094, 84_005_094)]
    [InlineData(94, 84_005_094)]
    [InlineData(60_000_000, 84_005_000)]
    public void A_rollback_onto_a_backup_counts_no_way_twice(double leftMetres, double expectedMetres)
    {
        static string Travel(long unixMs, double metres) =>
            $$$"""{"version":1,"place":[{{{unixMs}}},48,11],"odometer":{{{metres}}},"trip":null,"zones":{}}""";
        Write("travel.json", Travel(1_798_000_000_000, 84_000_000));
        Save(Sample(84_005_000) with { TakenOverMetres = Open().Read().TakenOverMetres });

        Write("travel.json", Travel(1_798_160_000_000, leftMetres));

        Assert.Equal(expectedMetres, Open().Read().Travel!.OdometerMetres);
    }

    [Theory]
    [InlineData(1, 500, 900)]
    [InlineData(1, 900, 60)]
    [InlineData(1, 2000, 60)]
    [InlineData(-1, 500, 60)]
    public void A_survey_made_under_a_rollback_is_taken_and_that_of_a_backup_is_not(
        int daysLater, double takenOverSeconds, double expectedSeconds)
    {
        CopyReleased("mast-state/survey.json");
        GatewayState taken = Open().Read();
        SurveyState After(double seconds) =>
            taken.Survey! with { Means = taken.Survey.Means with { Seconds = seconds } };
        Save(taken with { Survey = After(60), TakenOverSurvey = After(takenOverSeconds) });

        string path = CopyReleased("mast-state/survey.json");
        File.SetLastWriteTimeUtc(path, File.GetLastWriteTimeUtc(PathOf("state.json")).AddDays(daysLater));

        Assert.Equal(expectedSeconds, Open().Read().Survey!.Means.Seconds);
    }

    [Fact]
    public void After_a_rollback_the_way_made_meanwhile_is_added_once_and_the_open_trip_ends()
    {
        const string Meanwhile = """{"version":1,"place":[1798160000000,48,11],"odometer":94,"trip":null,"zones":{}}""";
        Save(Sample(5000, events: 0));
        Write("travel.json", Meanwhile);

        GatewayState state = Open().Read();
        Save(state);

        // As if the power went before the file was deleted.
        Write("travel.json", Meanwhile);

        Assert.Equal((5094, 5094), (state.Travel!.OdometerMetres, Open().Read().Travel!.OdometerMetres));
        Assert.Contains("\"trip-end\"", Assert.Single(state.Events!).Payload, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("nowhere/none")]
    [InlineData("state.json")]
    public void Links_that_lead_to_no_file_are_damage(string target)
    {
        Array.ForEach(Copies, name => File.CreateSymbolicLink(PathOf(name), target));

        Open().Read();

        Assert.True(IsCorrupt);
        Assert.Null(opened!.Write(Sample(1)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_state_that_appears_during_a_run_is_not_written_over(bool hasSavedBefore)
    {
        Save(Sample(5000));
        string good = File.ReadAllText(PathOf(Copies[0]));
        Array.ForEach(Copies, name => File.Delete(PathOf(name)));
        StateFiles files = Open();
        files.Read();
        Assert.Null(hasSavedBefore ? files.Write(Sample(1)) : null);
        Array.ForEach(Copies, name => DurableFile.Replace(PathOf(name), Encoding.UTF8.GetBytes(good)));

        Assert.NotNull(files.Write(Sample(2)));

        Assert.True(files.HasAppeared);
        Assert.Equal(5000, Open().Read().Travel!.OdometerMetres);
    }

    [Fact]
    public void An_earlier_releases_state_that_appears_during_a_run_is_taken_up()
    {
        StateFiles files = Open();
        files.Read();
        Write("travel.json", """{"version":1,"odometer":5000,"place":[0,48,11],"trip":null,"zones":{}}""");

        Assert.NotNull(files.Write(Sample(2)));

        Assert.True(files.HasAppeared);
        Assert.Equal(5000, Open().Read().Travel!.OdometerMetres);
    }

    [Fact]
    public void Its_own_state_that_was_only_touched_is_written_on()
    {
        Save(Sample(5000));
        Array.ForEach(Copies, name => DurableFile.Replace(PathOf(name), File.ReadAllBytes(PathOf(name))));

        Assert.Null(opened!.Write(Sample(6000)));
    }

    [Fact]
    public void A_second_gateway_neither_reads_nor_writes_the_state_until_the_first_has_gone()
    {
        Save(Sample(5000));
        using var second = new StateFiles(Folder, alarms, Log.Silent);

        Assert.Equal(new GatewayState(), second.Read());
        Assert.Contains("another gateway", second.Write(Sample(1)), StringComparison.Ordinal);
        Assert.False(second.HasAppeared);

        opened!.Dispose();
        Assert.NotNull(second.Write(Sample(1)));
        Assert.True(second.HasAppeared);
    }

    [Fact]
    public void A_state_whose_files_have_both_vanished_is_no_first_start()
    {
        Save(Sample(5000));
        Array.ForEach(Copies, name => File.Delete(PathOf(name)));

        Assert.Equal(new GatewayState { LossShownMs = 0 }, Open().Read());
        Assert.EndsWith("so the state begins anew.", alarms.CauseOf(Alarm.StateCorrupt), StringComparison.Ordinal);
    }

    [Fact]
    public void An_inspection_names_damage_and_changes_nothing()
    {
        Save(Sample(5000));
        Assert.Null(StateFiles.Inspect(Folder));
        Array.ForEach(Copies, name => Damage(name, "halved"));

        Assert.Contains("no good copy", StateFiles.Inspect(Folder), StringComparison.Ordinal);
        Assert.Equal(Copies.Append("has-run").Order(), Directory.GetFiles(Folder).Select(Path.GetFileName).Order());
    }

    private static GatewayState Sample(double odometerMetres, int events = 1)
    {
        var fix = new TravelFix(1_798_157_120_000, 48.1234567891, 11.5, 12.5);
        var place = new Vector3d(4181777.9, 850792.3, 4724309.2);
        return new GatewayState
        {
            Travel = new TravelState(
                odometerMetres,
                fix,
                new OpenTrip(1_798_157_000_000, fix, 1500, 31),
                new() { ["Depot \"Ю\""] = 1_798_157_100_000, ["Yard"] = null },
                new SpeedingSpell(fix, 1_798_157_130_000, 35, "Yard")),
            Survey = new SurveyState(86_400, false, new SurveyMeans(900, place, 0.5, 5.25, 8.9)),
            Antenna = new AntennaState(place, false, -0.5, [new SkyCell(180, 39, 1.5, -1, 7)]),
            Holdover = new HoldoverState("boot", new SavedOffset(9_000_000_000, -250, 40, 1.5)),
            Place = new PlaceState(48.1, 11.5, "{}", IsLast: true),
            Module = "1 7/1.0.0-0 compared",
            Alarms = ["pps-lost"],
            OutlinesDigest = "B90C",
            BrokerZones = "inline",
            Events = [.. Enumerable.Range(0, events).Select(EventOf)],
        };

        static StoredEvent EventOf(int number) => new("event/travel", $"{{\"distance\":{number}}}");
    }

    private static string TextOf(GatewayState state) =>
        Encoding.UTF8.GetString(SealedJson.Write(state, StateJson.Default.GatewayState));

    private static string ReplaceFirst(string text, string pattern, string replacement) =>
        new System.Text.RegularExpressions.Regex(pattern).Replace(text, replacement, 1);

    // As a new start of the gateway does.
    private StateFiles Open()
    {
        log.Clear();
        alarms = new HostAlarms(new Log(log.Add));
        opened?.Dispose();
        opened = Own(new StateFiles(Folder, alarms, Log.Silent));
        return opened;
    }

    private void Save(GatewayState state)
    {
        StateFiles files = Open();
        files.Read();
        Assert.Null(files.Write(state));
    }

    private string CopyReleased(string name) =>
        Write(Path.GetFileName(name), File.ReadAllBytes(Needs.Released("0.3.0/" + name)));

    private void Damage(string name, string damage)
    {
        string whole = File.ReadAllText(PathOf(name));
        string damaged = Damages[damage](whole);
        Assert.NotEqual(whole, damaged);
        Write(name, damaged);
    }
}
