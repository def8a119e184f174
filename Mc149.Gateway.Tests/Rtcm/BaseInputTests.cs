using Mc149.Gateway.Rtk;
using Mc149.Gateway.Tests.Gnss;
using Mc149.Gnss.Checks;
using Mc149.Gnss.Geometry;
using Mc149.Gnss.Rtcm;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Framing;

namespace Mc149.Gateway.Tests.Rtcm;

/// <summary>What a rover makes of a base's bytes.</summary>
public class BaseInputTests
{
    private static readonly LocalFrame Site = new(35.134707705, 136.977577939, 104.853);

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
        BaseStation station = AfterFirstEpoch();
        byte[] other = [.. station.PlaceMessage];
        other[5]++;
        other[10]++;

        station.Add(new RtcmFrame(other));

        Assert.InRange((station.Place!.Value - Site.Origin).Length, 0, 2e-4);
    }

    [Fact]
    public void The_solver_gets_a_1006_whole_but_for_the_height_over_the_marker()
    {
        BaseStation station = AfterFirstEpoch();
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
        BaseStation station = AfterFirstEpoch();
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
        BaseStation station = AfterFirstEpoch();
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
    [InlineData(30, 31)]
    [InlineData(0, null)]
    public void A_base_that_has_not_repeated_its_place_in_a_minute_is_not_waited_for(int repeatSecond, int? datedSecond)
    {
        BaseStation station = AfterFirstEpoch();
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
        BaseStation station = AfterFirstEpoch();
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

    private static BaseStation AfterFirstEpoch()
    {
        var station = new BaseStation();
        new RtcmFramer(station.Add).Add(Epochs[0].Frames);
        return station;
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
