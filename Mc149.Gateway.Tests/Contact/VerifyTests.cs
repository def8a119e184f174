using System.Text.RegularExpressions;
using Mc149.Gateway.Simulator;
using Mc149.Gnss.Verification;
using Mc149.Protocol.Portable.Framing;

namespace Mc149.Gateway.Tests.Contact;

/// <summary>Real captures as they are, and as a module that differs from its manual would have made them.</summary>
public class VerifyTests : Scratch
{
    private const string Drive = "ranges/field-test.nvmx.gz";
    private const string Day = "ranges/day.nvmx.gz";
    private const string Base = "pair/base.nvmx";

    // Hours show the slow terms of the orbits, and a drive the velocities. Its receiver gives no climb.
    private static readonly Lazy<(byte[] Bytes, VerificationReport Report)> Hours = Honest(Day);
    private static readonly Lazy<(byte[] Bytes, VerificationReport Report)> Driving = Honest(Drive);
    private static readonly Lazy<(byte[] Bytes, VerificationReport Report)> City = Honest("ranges/canyon.nvmx.gz");

    // Too small to show in any of the shared captures, though another might show them.
    private static readonly string[] TooSmall =
        ["i.tgd", "i.cic", "i.cis", "e.accXKmps2", "e.accYKmps2", "e.accZKmps2", "e.gamma", "x.glonassOffsetM"];

    public static TheoryData<string> EachField => [.. WireField.All.Select(one => one.Name)];

    public static TheoryData<string> HonestCaptures =>
    [
        "nvmx/tokyo.nvmx", Base, "pair/rover.nvmx", "pair/cheap-rest-base.nvmx.gz", "pair/cheap-rest-rover.nvmx.gz",
        "pair/cheap-walk-base.nvmx.gz", "pair/cheap-walk-rover.nvmx.gz", Day, "ranges/forest.nvmx.gz",
        "ranges/canyon.nvmx.gz", Drive, "made/storm.nvmx.gz", "made/a-day-later.nvmx.gz",
    ];

    [Theory]
    [MemberData(nameof(HonestCaptures))]
    public void No_honest_capture_is_contradicted_whole_in_part_or_with_one_system(string capture)
    {
        byte[] whole = Replayed.Bytes(capture);
        VerificationReport report = Verify(whole);
        Assert.Empty(Contradicted(report));
        Assert.Equal(Verdict.Confirmed, Find(report, "r.delayS").Verdict);

        Assert.Empty(Contradicted(Verify(WithoutEphemerides(whole, 'i'))));
        Assert.Empty(Contradicted(Verify(WithoutEphemerides(whole, 'e'))));
        Property.Holds(4, random =>
        {
            int length = Math.Min(whole.Length, 3000 << random.Next(8));
            Assert.Empty(Contradicted(Verify(whole.AsSpan(random.Next(whole.Length - length + 1), length).ToArray())));
        });
    }

    [Fact]
    public void A_recording_whose_r_frames_hold_only_the_sky_is_not_contradicted() =>
        Assert.Equal(0, Child.RunGateway("verify", Needs.Released("0.3.0/raw")).ExitCode);

    [Theory]
    [MemberData(nameof(EachField))]
    public void A_changed_field_is_named_or_is_listed_as_one_that_nothing_can_confirm(string name)
    {
        var field = WireField.Named(name);
        bool isMotion = name[0] == 'w' || name.StartsWith("x.vel", StringComparison.Ordinal);
        (byte[] honest, VerificationReport report) = (name == "w.velU" ? City : isMotion ? Driving : Hours).Value;
        Finding before = Find(report, name);
        if (!before.CanBeConfirmed || (TooSmall.Contains(name) && before.Verdict == Verdict.NotSeen))
        {
            Assert.Equal(Verdict.NotSeen, before.Verdict);
            return;
        }

        // Only the city has a climb, and its Doppler shifts are too poor to vouch for the scale of all velocities.
        Assert.True(before.Verdict == (name == "w.velU" ? Verdict.NotSeen : Verdict.Confirmed), before.Detail);
        foreach (Func<long, long> change in ChangesOf(field))
        {
            string[] named = Contradicted(Verify(field.Change(honest, change)));
            Assert.Contains(named, line => line.StartsWith(name + ":", StringComparison.Ordinal));
            Assert.True(named.Length <= 3, string.Join('\n', named));
        }
    }

    [Theory]
    [InlineData("x.towMs h.towMs", 1, -18_000, "x.towMs, h.towMs plus 18000 (it is UTC, not GPS time)")]
    [InlineData("x.towMs h.towMs", 1, 10_782_000, "(it is GLONASS time, not GPS time)")]
    [InlineData("x.towMs h.towMs", 1, 1000, "x.towMs, h.towMs less 1000")]
    [InlineData("h.towMs", 1, -1000, "h.towMs plus 1000")]
    [InlineData("x.week", 1, 1, "x.week less 1")]
    [InlineData("x.leap", 1, 1, "x.leap less 1")]
    [InlineData("e.tau", -1, 0, "e.tau with the opposite sign")]
    [InlineData("e.tbMinutes", 1, -12, "e.tbMinutes plus 180")]
    [InlineData("e.satellite", 1, -32, "e.satellite plus 32")]
    [InlineData("h.altHAE", 1, -1216, "(it is above the sea)")]
    [InlineData("h.lat", 1, 5000, "h.lat less 0.001356")]
    [InlineData("r.delayS", 1, 10_000_000, "r.delayS less 0.001")]
    [InlineData("r.dopplerHz", 0.1, 0, "r.dopplerHz times 10")]
    [InlineData("r.phaseCycles r.dopplerHz", -1, 0, "with the opposite sign")]
    [InlineData("x.x x.y x.z", 0.5, 0, "x.x, x.y, x.z times 2")]
    [InlineData("r.frequencyNumber e.frequencyNumber", 1, 7, "less 7")]
    [InlineData("r.frequencyNumber e.frequencyNumber", -1, 0, "with the opposite sign")]
    [InlineData("i.m0 i.omega0 i.i0 i.omega i.deltaN i.omegaDot i.iDot", 1 / Math.PI, 0, "times 3.14159")]
    public void What_would_fit_is_said(string names, double factor, long offset, string wouldFit)
    {
        byte[] changed = WireField.Change(Replayed.Bytes(Base), names, value => (long)(value * factor) + offset);

        VerificationReport report = Verify(changed);

        Assert.All(
            names.Split(' '), name => Assert.Contains(wouldFit, Find(report, name).WouldFit, StringComparison.Ordinal));
        Assert.InRange(Contradicted(report).Length, 1, names.Split(' ').Length + 1);
    }

    [Fact]
    public void Without_the_orbits_of_GLONASS_no_leap_count_is_confirmed()
    {
        byte[] gpsAlone = WithoutEphemerides(Replayed.Bytes(Base), 'e');

        VerificationReport report = Verify(WireField.Change(gpsAlone, "x.leap", count => count - 1));

        Assert.Equal(Verdict.NotSeen, Find(report, "x.leap").Verdict);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(0.5)]
    [InlineData(-1)]
    public void Velocities_that_are_all_wrong_alike_do_not_confirm_each_other(double factor)
    {
        const string Names = "x.velX x.velY x.velZ w.velN w.velE w.velU";

        VerificationReport report = Verify(WireField.Change(Driving.Value.Bytes, Names, one => (long)(one * factor)));

        Assert.All(Names.Split(' '), name => Assert.NotEqual(Verdict.Confirmed, Find(report, name).Verdict));
    }

    [Theory]
    [InlineData("wxh")]
    [InlineData("hxw")]
    [InlineData("xwh")]
    public void No_order_within_an_epoch_and_no_loss_of_frames_is_a_contradiction(string order)
    {
        var random = new Random(1);
        foreach (double lostShare in new[] { 0, 0.02, 0.1, 0.4 })
        {
            List<byte[]> frames = FramesOf(Replayed.Bytes("pair/cheap-walk-rover.nvmx.gz")[..300_000]);
            foreach (int at in Enumerable.Range(0, frames.Count - 3).Where(at => frames[at][4] == 'h').ToArray())
            {
                frames.Sort(at, 3, Comparer<byte[]>.Create((one, other) => Rank(one) - Rank(other)));
            }

            Assert.Empty(Contradicted(Verify(Wire.Join(frames.Where(_ => random.NextDouble() >= lostShare)))));
        }

        int Rank(byte[] frame) => order.IndexOf((char)frame[4], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("r.phaseCycles", -1, 0, "r.phaseCycles with the opposite sign for GLONASS")]
    [InlineData("r.delayS", 1, 10_000_000, "r.delayS less 0.001")]
    [InlineData("r.satellite", 1, 32, "r.satellite less 32 for GLONASS")]
    [InlineData("r.snr", 0.5, 0, "r.snr times 2 for GLONASS")]
    [InlineData("r.az", 0, 0, null)]
    public void A_field_that_is_wrong_for_one_system_is_named(string name, double factor, long offset, string? wouldFit)
    {
        long Change(long value) => (long)(value * factor) + offset;
        byte[] changed = Wire.Join(FramesOf(Replayed.Bytes(Base)).Select(
            frame => frame[5] > 32 ? WireField.Change(frame, name, Change) : frame));

        VerificationReport report = Verify(changed);

        Assert.Equal(Verdict.Contradicted, Find(report, name).Verdict);
        string? said = Find(report, name).WouldFit;
        Assert.Equal(wouldFit == null, said == null);
        Assert.StartsWith(wouldFit ?? "", said ?? "", StringComparison.Ordinal);
        Assert.InRange(Contradicted(report).Length, 1, 3);
    }

    [Fact]
    public void A_flag_of_use_that_the_module_never_sets_is_contradicted()
    {
        byte[] changed = WireField.Named("r.used").Change(Replayed.Bytes(Base), _ => 0);

        Assert.Equal(Verdict.Contradicted, Find(Verify(changed), "r.used").Verdict);
    }

    [Fact]
    public void Two_misreadings_at_once_are_both_named_and_their_witnesses_are_not()
    {
        byte[] changed = WireField.Change(Replayed.Bytes(Base), "e.tau r.phaseCycles", value => -value);

        Assert.Equal(["r.phaseCycles", "e.tau"], Contradicted(Verify(changed)).Select(line => line.Split(':')[0]));
    }

    [Fact]
    public void A_frame_of_another_size_is_named_with_the_size_that_fits()
    {
        byte[] stream = Wire.Join(Enumerable.Range(0, 10).Select(second => Wire.At(second)).SelectMany(
            scene => new[] { NvmxOutput.Position(scene), NvmxOutput.Velocity(scene, 25), NvmxOutput.Solution(scene) }));

        VerificationReport report = Verify(stream);

        Assert.Equal("a payload of 25 bytes", Find(report, "w.frame").WouldFit);
        Assert.Equal(Verdict.Contradicted, Find(report, "size-of-w").Verdict);
    }

    [Fact]
    public void No_bytes_make_it_throw()
    {
        byte[] honest = Replayed.Bytes(Base)[..12_000];
        Property.Holds(8, random =>
        {
            byte[] wild = random.GetItems(WireField.All, 4)
                .Aggregate(honest, (bytes, field) => field.Change(bytes, _ => random.NextInt64() * random.Next(2)));

            Assert.Equal(15, Verify(wild).Readings.Length);
        });
    }

    [Fact]
    public void A_file_that_cannot_be_read_fails_the_command_also_after_a_good_one()
    {
        Result result = Child.RunGateway("verify", Needs.Capture(Base), PathOf("missing"));

        Assert.Equal(1, result.ExitCode);
        Assert.Empty(result.Output);
    }

    [Fact]
    public void The_command_has_a_line_for_each_reading_of_the_manual_and_exits_1_on_a_contradiction()
    {
        string readings = File.ReadAllText(Path.Combine(Needs.Root, "docs/protocol.md")).Split("## Readings")[1];
        string wrong = Write("wrong.nvmx", WireField.Change(Replayed.Bytes(Base), "e.tau", value => -value));

        Result sound = Child.RunGateway("verify", Needs.Capture(Base));
        Result unsound = Child.RunGateway("verify", "--json", wrong);

        Assert.Equal((0, 1), (sound.ExitCode, unsound.ExitCode));
        Assert.All(sound.Output, line => Assert.Matches(@"^(confirmed|not seen) +[-.\w]+ +\w", line));
        JsonNode report = JsonNode.Parse(Assert.Single(unsound.Output))!;
        Assert.Equal(
            Regex.Matches(readings, @"(?m)^\| `([-a-z]+)` \|").Select(row => row.Groups[1].Value),
            report["readings"]!.AsArray().Select(reading => reading!.Text("name")));
        JsonNode tau = report["fields"]!.AsArray().Single(field => field!.Text("verdict") == "contradicted")!;
        Assert.Equal(("e.tau", "e.tau with the opposite sign"), (tau.Text("name"), tau.Text("wouldFit")));
    }

    private static Func<long, long>[] ChangesOf(WireField field) => field switch
    {
        { Bit: not 0 } => [value => value ^ field.Bit],
        { IsCode: true } => [value => value + 1],
        { IsSigned: true } => [value => -value, value => value / 2],
        _ => [value => value / 2],
    };

    private static Lazy<(byte[] Bytes, VerificationReport Report)> Honest(string capture) => new(() =>
    {
        byte[] bytes = [.. Replayed.Bytes(capture).Take(1_000_000)];
        return (bytes, Verify(bytes));
    });

    private static VerificationReport Verify(byte[] bytes)
    {
        var verifier = new CaptureVerifier();
        verifier.OnBytes(bytes);
        new Framer(verifier).Feed(bytes, 0, bytes.Length);
        return verifier.Finish();
    }

    private static List<byte[]> FramesOf(byte[] stream)
    {
        List<byte[]> frames = [];
        ReadOnlySpan<byte> all = stream;
        foreach (Range part in all.Split("NVMX"u8))
        {
            frames.Add([.. "NVMX"u8, .. all[part]]);
        }

        return frames[1..^1];
    }

    private static Finding Find(VerificationReport report, string name) => report.All.Single(one => one.Name == name);

    private static string[] Contradicted(VerificationReport report) =>
    [
        .. report.Fields.Where(one => one.Verdict == Verdict.Contradicted)
            .Select(one => $"{one.Name}: {one.Detail}; {one.WouldFit}"),
    ];

    // Frames whose preamble is spoilt are not there.
    private static byte[] WithoutEphemerides(byte[] stream, char id)
    {
        byte[] copy = [.. stream];
        byte[] head = [.. "NVMX"u8, (byte)id];
        for (Span<byte> rest = copy; rest.IndexOf(head) is >= 0 and int at; rest = rest[at..])
        {
            rest[at] = 0;
        }

        return copy;
    }
}
