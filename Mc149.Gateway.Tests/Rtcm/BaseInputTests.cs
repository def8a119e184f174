using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Rtk;
using Mc149.Gateway.Tests.Gnss;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Rtcm;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Framing;

namespace Mc149.Gateway.Tests.Rtcm;

/// <summary>What a rover makes of a base's bytes, and of the solver's lines.</summary>
public class BaseInputTests
{
    private static readonly LocalFrame Site = new(35.134707705, 136.977577939, 104.853);
    private static readonly EpochReport Own =
        new() { Place = (35, 137), HeightAboveEllipsoid = 100, VerticalError = 12 };

    internal static List<(long GpsMs, byte[] Frames)> Epochs => field ??= Encode(Replayed.Bytes("pair/base.nvmx"));

    [Fact]
    public void In_any_pieces_and_among_any_junk_each_rover_epoch_gets_the_newest_that_is_not_after_it() =>
        Property.Holds(20, random =>
        {
            var station = new BaseStation();
            var framer = new RtcmFramer(station.Add);
            byte[] junk = random.GetItems<byte>([0xD3, 0, 3, 0xFF, 0x43, 0x50], random.Next(3000));
            byte[] bytes = [.. junk, .. Epochs.Take(40).SelectMany(epoch => epoch.Frames), .. new byte[1100]];
            foreach (byte[] piece in bytes.Chunk(random.Next(1, 9000)))
            {
                framer.Add(piece);
            }

            (long gpsMs, byte[] frames) = Epochs[random.Next(40)];
            byte[] taken = station.Take(gpsMs + 700, 18);

            Assert.Equal([1077, 1087], RtcmFileTests.Types(taken));
            Assert.Equal(frames[^taken.Length..], taken);
            Assert.Empty(station.Take(gpsMs + 800, 18));
            Assert.Equal((800, true), (station.AgeMs(gpsMs + 800), station.IsSameMake));
            Assert.InRange((station.Place!.Value - Site.Origin).Length, 0, 2e-4);
        });

    [Fact]
    public void Another_stations_observations_are_not_solved_against_the_old_place()
    {
        var station = new BaseStation();
        var frames = new List<RtcmFrame>();
        new RtcmFramer(frames.Add).Add(Epochs[0].Frames);
        frames.ForEach(station.Add);
        Assert.NotNull(station.Place);

        RtcmFrame observations = frames.Find(frame => frame.Type == 1077);
        observations.Bytes[5]++;
        station.Add(observations);

        Assert.Null(station.Place);
        Assert.Empty(station.Take(Epochs[0].GpsMs, 18));
    }

    [Fact]
    public void Nor_is_another_stations_place_taken_for_that_of_these_observations()
    {
        var station = new BaseStation();
        new RtcmFramer(station.Add).Add(Epochs[0].Frames);
        byte[] other = [.. station.PlaceMessage];
        other[5]++;
        other[10]++;

        station.Add(new RtcmFrame(other));

        Assert.InRange((station.Place!.Value - Site.Origin).Length, 0, 2e-4);
    }

    [Fact]
    public void The_solver_gets_a_1006_whole_but_for_the_height_over_the_marker()
    {
        var station = new BaseStation();
        new RtcmFramer(station.Add).Add(Epochs[0].Frames);
        byte[] withHeight = [0xD3, 0, 21, 0x3E, 0xE0, .. station.PlaceMessage[5..^3], 0x3A, 0x98, 0, 0, 0];

        station = new BaseStation();
        station.Add(new RtcmFrame(withHeight));

        var frames = new List<RtcmFrame>();
        new RtcmFramer(frames.Add).Add(station.PlaceMessage);
        Assert.Equal([.. withHeight[..22], 0, 0], Assert.Single(frames).Bytes[..^3]);
    }

    [Theory]
    [InlineData(true, 4)]
    [InlineData(false, 13)]
    public void After_a_new_connection_epochs_wait_a_while_for_the_place(bool isPlaceSent, int firstTaken)
    {
        var station = new BaseStation();
        new RtcmFramer(station.Add).Add(Epochs[0].Frames);
        var frames = new List<RtcmFrame>();
        station.DoubtPlace();

        bool IsTaken(int second)
        {
            frames.Clear();
            new RtcmFramer(frames.Add).Add(Epochs[second].Frames);
            frames.FindAll(frame => frame.HasObservations).ForEach(station.Add);
            if (isPlaceSent && second == 4)
            {
                station.Add(new RtcmFrame(station.PlaceMessage));
            }

            return station.Take(Epochs[second].GpsMs, 18).Length > 0;
        }

        Assert.Equal(firstTaken, Enumerable.Range(1, 20).First(IsTaken));
    }

    [Fact]
    public void They_wait_longer_for_a_base_that_seldom_gives_it()
    {
        var station = new BaseStation();
        new RtcmFramer(station.Add).Add(Epochs[0].Frames);
        var framer = new RtcmFramer(frame => station.Add(frame.HasObservations ? frame : new RtcmFrame(new byte[6])));

        bool IsTaken(int second)
        {
            framer.Add(Epochs[second].Frames);
            if (second is 1 or 26)
            {
                station.Add(new RtcmFrame(station.PlaceMessage));
            }

            return station.Take(Epochs[second].GpsMs, 18).Length > 0;
        }

        Assert.All(Enumerable.Range(1, 29), second => Assert.True(IsTaken(second)));
        station.DoubtPlace();

        Assert.Equal(57, Enumerable.Range(30, 40).First(IsTaken));
    }

    [Theory]
    [InlineData(5, true, 9, 17)]
    [InlineData(12, true, 15, 24)]
    [InlineData(12, true, 40, 40)]
    [InlineData(12, true, 9, null)]
    [InlineData(12, false, 15, null)]
    [InlineData(12, false, 30, 30)]
    public void After_a_long_break_a_fix_waits_for_the_base_to_give_its_place(
        int breakSeconds, bool hasFloats, int placeSecond, int? provenSecond)
    {
        var proof = new FixProof();
        bool IsInBreak(int second) => second >= 10 && second < 10 + breakSeconds;
        bool IsProven(int second) => proof.IsProven(
            new RtkSolution(1000 * second, IsInBreak(second) ? RtkKind.Float : RtkKind.Fixed, Site, 9),
            1000 * (second < placeSecond ? 0 : placeSecond));

        int[] proven = [.. Enumerable.Range(0, 200).Where(second => hasFloats || !IsInBreak(second)).Where(IsProven)];

        Assert.Equal(provenSecond, proven.Cast<int?>().FirstOrDefault(second => second >= 10));
    }

    [Theory]
    [InlineData(30, 31)]
    [InlineData(0, null)]
    public void A_base_that_has_not_repeated_its_place_in_a_minute_is_not_waited_for(int repeatSecond, int? datedSecond)
    {
        var station = new BaseStation();
        new RtcmFramer(station.Add).Add(Epochs[0].Frames);
        var framer = new RtcmFramer(frame => station.Add(frame.HasObservations ? frame : new RtcmFrame(new byte[6])));
        for (int second = 1; second <= 70; second++)
        {
            framer.Add(Epochs[second].Frames);
            if (second == repeatSecond)
            {
                station.Add(new RtcmFrame(station.PlaceMessage));
            }

            Assert.True(second > 60 || station.PlaceGpsMs(Epochs[second].GpsMs) != null);
        }

        Assert.Equal(Epochs[0].GpsMs + (1000 * datedSecond), station.PlaceGpsMs(Epochs[70].GpsMs));
    }

    [Theory]
    [InlineData(20, 10, 31)]
    [InlineData(20, 1000, 84)]
    [InlineData(21, 10, 21)]
    public void A_place_that_changes_under_one_id_counts_once_it_has_come_again_or_never_will(
        int changedByte, int everySeconds, int confirmedSecond)
    {
        var station = new BaseStation();
        new RtcmFramer(station.Add).Add(Epochs[0].Frames);
        var framer = new RtcmFramer(frame => station.Add(frame.HasObservations ? frame : new RtcmFrame(new byte[6])));

        // The last bit of byte 20 is 26 mm. That of byte 21 is 0.1 mm, which is no change.
        var changed = new RtcmFrame([.. station.PlaceMessage]);
        changed.Bytes[changedByte] ^= 1;

        bool IsConfirmed(int second)
        {
            framer.Add(Epochs[second].Frames);
            if (second >= 20 && (second - 20) % everySeconds == 0)
            {
                station.Add(changed);
            }

            return second > 20 && !station.IsPlaceUnconfirmed;
        }

        Assert.Equal(confirmedSecond, Enumerable.Range(1, 100).First(IsConfirmed));
    }

    [Fact]
    public void Locks_that_grow_shorter_are_noted_and_a_new_fix_then_waits_for_the_place()
    {
        var station = new BaseStation();
        var framer = new RtcmFramer(station.Add);
        Epochs.Take(50).ToList().ForEach(epoch => framer.Add(epoch.Frames));
        Assert.Null(station.RelockGpsMs(Epochs[49].GpsMs));
        byte[] bytes = Replayed.Bytes("pair/base.nvmx");
        (long gpsMs, byte[] frames) = Encode(bytes[(bytes.Length / 2)..])[3];

        framer.Add(frames);
        var proof = new FixProof { BaseRelockGpsMs = station.RelockGpsMs(gpsMs) };
        bool IsProven(int second) => proof.IsProven(
            new RtkSolution(gpsMs + (1000 * second), RtkKind.Fixed, Site, 9), gpsMs + (second < 7 ? -3000 : 7000));

        Assert.Equal(7, Enumerable.Range(0, 20).First(IsProven));
    }

    [Theory]
    [InlineData(60_000, 42)]
    [InlineData(12_000, 50)]
    public void A_new_solvers_fix_must_last_and_needs_a_place_that_is_not_overdue(long mostAgeMs, int provenSecond)
    {
        var proof = new FixProof { MostPlaceAgeMs = mostAgeMs };
        bool IsProven(int second) => proof.IsProven(
            new RtkSolution(1000 * second, RtkKind.Fixed, Site, 9) { IsFirstOfSolver = second == 40 },
            second < 50 ? 0 : 50_000);

        Assert.Equal(provenSecond, Enumerable.Range(0, 60).Where(IsProven).First(second => second >= 40));
    }

    [Fact]
    public void Another_receiver_under_the_same_id_bars_a_fix_until_the_place_has_followed()
    {
        var station = new BaseStation();
        var frames = new List<RtcmFrame>();
        new RtcmFramer(frames.Add).Add(Epochs[0].Frames);
        frames.ForEach(station.Add);
        RtcmFrame receiver = frames.Find(frame => frame.Type == 1033);
        receiver.Bytes[receiver.Bytes.AsSpan().IndexOf(receiver.ReceiverName)]++;

        station.Add(receiver);
        Assert.True(station.IsPlaceUnconfirmed);
        station.Add(new RtcmFrame(station.PlaceMessage));

        Assert.False(station.IsPlaceUnconfirmed);
    }

    [Fact]
    public void If_GLONASS_comes_first_and_apart_the_solver_gets_GPS()
    {
        var station = new BaseStation();
        var frames = new List<RtcmFrame>();
        Epochs.Take(3).ToList().ForEach(epoch => new RtcmFramer(frames.Add).Add(epoch.Frames));

        foreach (RtcmFrame[] both in frames.Where(frame => frame.HasObservations).Chunk(2))
        {
            station.Add(both[1]);
            station.Add(both[0].AsLast());
        }

        Assert.Equal([1077], RtcmFileTests.Types(station.Take(Epochs[2].GpsMs, 18)));
    }

    [Fact]
    public void The_next_stations_place_is_kept_until_its_observations_come_and_its_make_is_unknown()
    {
        var station = new BaseStation();
        var frames = new List<RtcmFrame>();
        new RtcmFramer(frames.Add).Add(Epochs[0].Frames);
        frames.ForEach(station.Add);
        var nextPlace = new RtcmFrame([.. station.PlaceMessage]);
        nextPlace.Bytes[5]++;
        nextPlace.Bytes[10]++;
        RtcmFrame observations = frames.Find(frame => frame.Type == 1077);
        observations.Bytes[5]++;

        station.Add(nextPlace);
        station.Add(observations);

        Assert.Equal((nextPlace.Station, false), (station.Place, station.IsSameMake));
    }

    [Fact]
    public void Solutions_that_stop_are_soon_a_fault_and_it_stands_until_one_comes()
    {
        var faults = new RoverFaults(new FleetBase("mc149/base/raw/rtcm"), startMs: 0);
        var sound = new BaseStatus(QuietMs: 0, HasPlace: true, AgeMs: 0, BaselineMetres: 10);
        bool IsRaisedAt(int second) => faults.Cause(sound, null, 1000 * second, 1_800_000_000_000) != null;
        faults.NoteSolved();
        faults.NoteFed(nowMs: 0);
        Assert.Equal((false, true), (IsRaisedAt(14), IsRaisedAt(15)));

        faults.NoteUnfed();
        Assert.True(IsRaisedAt(20));

        faults.NoteSolved();
        Assert.False(IsRaisedAt(21));
    }

    [Fact]
    public void A_solver_that_stays_contradicted_begins_anew_before_the_base_is_blamed_and_then_once_a_minute()
    {
        var faults = new RoverFaults(new FleetBase("mc149/base/raw/rtcm"), startMs: 0);
        faults.NoteVerdict(isContradicted: true, hasStrayed: true, nowMs: 0);

        Assert.Equal([4, 64, 124], Enumerable.Range(0, 130).Where(second => faults.TakeFreshStart(1000 * second)));
    }

    [Theory]
    [InlineData(false, new[] { 1077 })]
    [InlineData(true, new[] { 1077, 1087 })]
    public void A_system_that_is_switched_off_and_unused_is_not_served(bool isGlonassUsed, int[] types)
    {
        byte[] OfGpsAlone(byte[] frame) => frame[4] switch
        {
            (byte)'x' => Tampering.Add(frame, 37, 1, -2),
            (byte)'r' when !isGlonassUsed && !Tampering.IsGps(frame) => Tampering.Add(frame, 26, 1, -(frame[31] & 1)),
            _ => frame,
        };

        byte[] bytes = Wire.Join(new Tampering("pair/base.nvmx").Epochs.Take(5).SelectMany(e => e).Select(OfGpsAlone));

        Assert.Equal(types, RtcmFileTests.Types(Encode(bytes)[^1].Frames).Where(type => type > 1070 && type < 1090));
    }

    [Fact]
    public void An_epoch_whose_last_message_is_left_out_ends_with_the_next_and_is_marked_as_ended()
    {
        var station = new BaseStation();
        var frames = new List<RtcmFrame>();
        new RtcmFramer(frames.Add).Add([.. Epochs.Take(3).SelectMany(epoch => epoch.Frames)]);
        frames.FindAll(frame => frame.Type != 1087).ForEach(station.Add);
        frames.Clear();

        new RtcmFramer(frames.Add).Add(station.Take(Epochs[2].GpsMs, 18));

        Assert.Equal((1077, false), (Assert.Single(frames).Type, frames[0].HasMore));
        Assert.Equal(1000, station.AgeMs(Epochs[2].GpsMs));
    }

    [Fact]
    public void No_frame_that_passes_its_checksum_can_throw_or_pile_up() => Property.Holds(20, random =>
    {
        var station = new BaseStation();
        for (int i = 0; i < 2000; i++)
        {
            byte[] frame = new byte[6 + random.Next(random.Next(1024))];
            random.NextBytes(frame);
            int type = random.GetItems([1004, 1005, 1012, 1033, 1077, 1087, 1127], 1)[0];
            frame[3] = (byte)(type >> 4);
            frame[4] = (byte)(type << 4);
            station.Add(new RtcmFrame(frame));
        }

        Assert.InRange(station.Take(random.NextInt64(1L << 40), 18).Length, 0, 8192);
        Assert.False(station.IsSameMake);
    });

    [Theory]
    [InlineData("1 1 1 1", 0.01, 100, "float float fixed fixed")]
    [InlineData("1 1 2 1 1 5 1", 0.01, 100, "float float float float float none float")]
    [InlineData("1 1 1", 0.2, 100, "float float float")]
    [InlineData("1 1 1", 0.01, 146, "none none none")]
    public void A_fix_counts_once_it_has_lasted_is_sharp_and_the_modules_own_fix_bears_it_out(
        string qualities, double sigmaMetres, double heightMetres, string solutions)
    {
        var judge = new SolutionJudge();
        IEnumerable<string> lines = qualities.Split(' ').Select((quality, second) => FormattableString.Invariant(
            $"2320 {second}.000 35.0 137.0 {heightMetres} {quality} 9 {sigmaMetres} 0 0.02 0 0 0 1.00 9.9\r"));

        EpochReport?[] reports = [.. lines.Select(line => judge.Judge(RtkSolution.Parse(line, 0)!, Own, 10))];

        Assert.Equal(solutions, string.Join(' ', reports.Select(report => RtkPayload.NameOf(report?.Quality))));
        Assert.All(reports, one => Assert.True(one is not { Quality: FixQuality.Float, HorizontalError: < 0.5 }));
    }

    [Fact]
    public void A_float_that_steps_while_the_modules_fix_stays_has_that_step_in_its_error_for_a_while()
    {
        const double StepMetres = 3.33;
        var judge = new SolutionJudge();
        double ErrorAt(int second)
        {
            string place = second < 10 ? "35.0 137.0 100 1" : "35.00003 137.0 100 2";
            var solution = RtkSolution.Parse($"2320 {second}.000 {place} 9 0.01 0 0.02 0 0 0 1.00 9.9\r", 0);
            return judge.Judge(solution!, Own, 10)!.HorizontalError!.Value;
        }

        double[] errors = [.. Enumerable.Range(0, 50).Select(ErrorAt)];

        Assert.InRange(errors[9], 0, 0.05);
        Assert.All(errors[10..22], error => Assert.InRange(error, StepMetres, StepMetres + 1));
        Assert.InRange(errors[^1], 0.5, 1);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1.5, false)]
    public void A_drift_of_three_metres_shows_a_solver_astray_only_at_rest(double speed, bool hasStrayed)
    {
        var judge = new SolutionJudge();
        for (int second = 0; second < 12; second++)
        {
            string place = second < 10 ? "35.0 137.0 100 1" : "35.00003 137.0 100 2";
            var solution = RtkSolution.Parse($"2320 {second}.000 {place} 9 0.01 0 0.02 0 0 0 1.00 9.9\r", 0);
            judge.Judge(solution!, Own with { Speed = speed }, 10);
        }

        Assert.Equal((hasStrayed, false), (judge.HasStrayed, judge.IsContradicted));
    }

    private static List<(long GpsMs, byte[] Frames)> Encode(byte[] bytes)
    {
        var ranges = new RangeExaminer();
        var encoder = new RtcmEncoder(ranges.Ephemerides, isMsm7: true) { Station = Site.Origin };
        var epochs = new List<(long, byte[])>();
        var decoder = new CaptureDecoder(
            (epoch, _, _) => epochs.Add((epoch.GpsMs, encoder.Add(ranges.Latest!, epoch.Fix).ToArray())),
            null,
            new DecoderOptions { Evidence = ranges });
        new Framer(decoder).Feed(bytes, 0, bytes.Length);
        return epochs;
    }
}
