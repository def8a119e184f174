using System.Buffers;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Core.Framing;

public class FramerTests
{
    private static readonly byte[] Good = NvmxOutput.Position(Wire.At(0));

    [Theory]
    [InlineData(0, -1)]
    [InlineData(-1, 1)]
    [InlineData(4, 5)]
    public void A_range_outside_the_buffer_is_the_callers_mistake(int offset, int count)
    {
        var framer = new Framer(new Mc149.Protocol.Portable.CaptureDecoder((_, _, _) => { }, null));

        Assert.Throws<ArgumentOutOfRangeException>(nameof(count), () => framer.Feed(new byte[8], offset, count));
        Assert.Throws<ArgumentOutOfRangeException>(
            nameof(count), () => new CoreRig().Core.Desire(new byte[8], offset, count, isFleets: false, nowNs: 0));
    }

    [Fact]
    public void The_manuals_sample_frame_gives_the_manuals_values()
    {
        const string Sample =
            "4E564D58722D000515007128102D000DFFFFF870AF4600634C4A00DF52048084FFFFF870AF4600634C4AC4BF";
        string line = Assert.Single(Frames(Convert.FromHexString(Sample)));
        JsonNode frame = JsonNode.Parse(line)!;

        string[] keys = ["satellite", "frequencyNumber", "el", "az", "channel", "snr", "delayS", "dopplerHz"];
        Assert.Equal([45, 5, 39.7265625, 56.25, 16, 45, 0.0006507594, 1463.5524], keys.Select(frame.Number));
        Assert.Equal(-30965.0454, frame.Number("phaseCycles"), 4);
        Assert.Equal(["true", "false", "false"], new[] { "rangeGood", "hasEphemeris", "used" }.Select(frame.Text));
    }

    [Fact]
    public void A_stream_may_start_anywhere_in_a_frame()
    {
        byte[] first = NvmxOutput.Solution(Wire.At(0));
        Assert.All(
            Enumerable.Range(1, first.Length - 1),
            cut => Assert.Equal(Frames(Good), Frames([.. first[cut..], .. Good])));
    }

    [Fact]
    public void A_frame_that_starts_inside_a_cut_one_is_found_even_at_the_end()
    {
        byte[] frame = NvmxOutput.Frame('i', 79, (0, 1, 5));
        byte[] sentence = NmeaLine.Of("GPGLL,5530.000,N,03730.000,E,093012,A,A")[..^2];
        foreach (byte[] cut in new[] { frame, sentence })
        {
            Assert.All(
                Enumerable.Range(1, cut.Length - 1),
                length => Assert.Equal(Frames(Good), Frames([.. cut[..length], .. Good])));
        }
    }

    [Fact]
    public void A_preamble_or_a_whole_sentence_inside_a_payload_invents_nothing()
    {
        byte[] inner = [.. Wire.Answer('+', 'X'), .. NmeaLine.Of("GPGLL,5530.000,N,03730.000,E,093012,A,A")];
        byte[] outer = NvmxOutput.Frame('i', 79, [.. inner.Select((value, at) => (at + 2, 1, (double)value))]);

        Assert.Equal(["i", "h"], Frames([.. outer, .. Good]).Select(line => JsonNode.Parse(line)!.Text("type")));
    }

    [Fact]
    public void An_unknown_id_is_skipped() =>
        Assert.Equal(Frames(Good), Frames([.. NvmxOutput.Frame('z', 121, (3, 4, 77)), .. Good]));

    [Fact]
    public void A_w_that_passes_at_the_wrong_size_does_not_cost_the_next_frame()
    {
        // A long one whose reserved bytes equal the short checksum.
        byte[] passesAsShort = NvmxOutput.Frame('w', 21, (15, 2, 0x7700));

        // A damaged short one whose sum, with the start of the next frame, equals that frame's id and first byte.
        byte[] passesAsLong = [.. NvmxOutput.Frame('w', 15)[..^2], 0, 0, .. Good];
        int missing = (0x6800 - NvmxOutput.Checksum(passesAsLong.AsSpan(0, 28))) & 0xFFFF;
        passesAsLong[20] = (byte)(missing >> 8);
        passesAsLong[21] = (byte)missing;

        Assert.Equal(Frames(Good)[0], Frames([.. passesAsShort, .. Good])[1]);
        Assert.Equal(Frames(Good)[0], Frames(passesAsLong)[1]);
    }

    [Theory]
    [InlineData(256, 1)]
    [InlineData(257, 0)]
    public void A_sentence_may_be_256_bytes_long(int length, int found)
    {
        byte[] sentence = NmeaLine.Of("GPTXT".PadRight(length - 4, ','));

        Assert.Equal(found, Frames(sentence).Length);
    }

    [Fact]
    public void Chunking_never_changes_the_output() => Property.Holds(150, random =>
    {
        byte[] SometimesDamaged(byte[] message) => random.Next(5) == 0 ? Damage(message, random) : message;
        byte[] stream = Wire.Join(Messages(random).Select(SometimesDamaged));
        int most = random.Next(1, 300);

        string[] whole = Frames(stream, () => stream.Length, withCounts: true);
        string[] chunked = Frames(stream, () => random.Next(1, most + 1), withCounts: true);
        Assert.Equal(whole, chunked);
    });

    [Fact]
    public void After_any_corruption_every_untouched_frame_still_decodes() => Property.Holds(300, random =>
    {
        (byte[] Bytes, bool IsTouched)[] parts =
        [
            .. Messages(random)
                .Select(message => random.Next(4) == 0 ? (Damage(message, random), true) : (message, false)),
        ];
        var found = new Queue<string>(Frames(Wire.Join(parts.Select(part => part.Bytes))));

        foreach (string untouched in parts.Where(part => !part.IsTouched).Select(part => Frames(part.Bytes)[0]))
        {
            while (found.Dequeue() != untouched)
            {
                // A damaged message may still decode, as when only its line end was hit.
            }
        }
    });

    [Fact]
    public void No_input_throws_or_gives_a_payload_outside_its_schema() => Property.Holds(150, random =>
    {
        var gateway = new CoreRig(new Protocol.Portable.GatewayOptions { HasPulse = true });
        (char, int)[] frames =
            [('x', 41), ('h', 17), ('w', 21), ('r', 37), ('s', 3), ('v', 13), ('+', 1), ('-', 1), ('?', 1)];
        for (int i = 0; i < 100; i++)
        {
            (char id, int size) = random.GetItems(frames, 1)[0];
            gateway.Edge(gateway.Now + (random.NextDouble() / 4));
            gateway.Receive(random.Next(3) switch
            {
                0 => RandomFrame(id, size, random),
                1 => RandomSentence(random),
                _ => Damage(Wire.Nmea(i), random),
            });
        }

        foreach (Topic topic in Enum.GetValues<Topic>())
        {
            string schema = topic.ToString().ToLowerInvariant();
            Assert.All(gateway.All(topic).TakeLast(12), payload => Payload.AssertFitsSchema(schema, payload));
        }
    });

    private static byte[] RandomFrame(char id, int size, Random random)
    {
        double RandomByte() => random.Next(3) == 0 ? 2.0 : random.Next(256);
        return NvmxOutput.Frame(id, size, [.. Enumerable.Range(0, size).Select(at => (at, 1, RandomByte()))]);
    }

    private static byte[] RandomSentence(Random random)
    {
        string[] values =
        [
            "", "", "A", "V", "N", "S", "W", "E", "1", "0", "-1", "235960.5", "093012", "311299", "9000.0",
            "17959.99", "999999999.999999999", "-.5", "x",
        ];
        string kind = random.GetItems(["GGA", "GLL", "GSA", "GSV", "RMC", "VTG", "ZDA"], 1)[0];
        string[] fields = random.GetItems(values, random.Next(22));
        return NmeaLine.Of($"GN{kind},{string.Join(',', fields)}");
    }

    private static IEnumerable<byte[]> Messages(Random random) =>
        Enumerable.Range(0, 40).Select(second => Message(second, random));

    private static byte[] Message(int second, Random random) => random.Next(7) switch
    {
        0 => NvmxOutput.Solution(Wire.At(second)),
        1 => NvmxOutput.Position(Wire.At(second)),
        2 => NvmxOutput.Velocity(Wire.At(second), random.Next(2) == 0 ? 15 : 21),
        3 => NvmxOutput.Frame('i', 79, (1, 4, random.Next())),
        4 => Wire.Answer('+', '5'),
        5 => Wire.Nmea(second, Protocol.Portable.Nmea.Sentences.Gga),
        _ => Wire.Nmea(second, Protocol.Portable.Nmea.Sentences.Rmc),
    };

    private static byte[] Damage(byte[] message, Random random)
    {
        int at = random.Next(message.Length);
        byte[] noise = random.GetItems("NVMX$*,iw\r\n\0\x7F"u8, random.Next(1, 12));
        return random.Next(4) switch
        {
            0 => message[..at],
            1 => message[at..],
            2 => [.. message[..at], .. noise, .. message[at..]],
            _ => [.. message[..at], (byte)(message[at] ^ random.Next(1, 256)), .. message[(at + 1)..]],
        };
    }

    private static string[] Frames(byte[] stream, Func<int>? chunkSize = null, bool withCounts = false)
    {
        var output = new ArrayBufferWriter<byte>();
        using var writer = new FrameWriter(output);
        var framer = new Framer(writer);
        for (int at = 0, count; at < stream.Length; at += count)
        {
            count = Math.Min(chunkSize?.Invoke() ?? int.MaxValue, stream.Length - at);
            framer.Feed(stream, at, count);
        }

        framer.Finish();
        string counts = withCounts ? $"{framer.ChecksumErrors} {framer.SkippedBytes}" : "";
        string lines = Encoding.UTF8.GetString(output.WrittenSpan) + counts;
        return lines.Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    [Fact]
    public void The_scanner_finds_what_a_plain_search_finds() => Property.Holds(3000, random =>
    {
        byte[] bytes = [.. Enumerable.Range(0, 300)
            .Select(_ => (byte)(random.Next(60) == 0 ? random.Next(256) : ",,0A~ "[random.Next(6)]))];
        int start = random.Next(20);
        int limit = start + random.Next(254);
        int[] passed = [.. Enumerable.Range(start, limit - start)
            .TakeWhile(at => (char)bytes[at] is >= ' ' and <= '~' and not ('$' or '*'))];
        ushort[] commas = new ushort[NmeaSentence.MaxBytes + SentenceScanner.SlackBytes];
        var scanner = new SentenceScanner();

        Assert.Equal(start + passed.Length, scanner.Scan(bytes, start, limit, commas));
        Assert.Equal(passed.Aggregate(0, (sum, at) => sum ^ bytes[at]), scanner.Checksum);
        Assert.Equal(passed.Where(at => bytes[at] == ','), commas[1..scanner.Fields].Select(at => (int)at));
    });
}
