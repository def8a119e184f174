using System.Buffers;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Platform;
using Mc149.Protocol.Portable.Framing;

namespace Mc149.Gateway.Tests.Captures;

public class ReadAheadTests : Scratch
{
    [Fact]
    public void Damaged_files_cut_anywhere_give_what_one_framer_alone_gives() => Property.Holds(8, random =>
    {
        byte[] bytes = Wire.Join([Wire.NmeaSeconds(500), Wire.NvmxSeconds(100), Wire.NmeaSeconds(300)]);
        for (int i = 0; i < 300; i++)
        {
            bytes[random.Next(bytes.Length)] = random.GetItems("$,*N\0"u8, 1)[0];
        }

        int cut = random.Next(5000, bytes.Length - 5000);
        var expected = new ArrayBufferWriter<byte>();
        using var alone = new FrameWriter(expected);
        var framer = new Framer(alone);
        framer.Feed(bytes, 0, bytes.Length);
        framer.Finish();

        var actual = new ArrayBufferWriter<byte>();
        using var frames = new FrameWriter(actual);
        new Capture([Write("a", bytes[..cut]), Write("b", bytes[cut..])], new DateOptions(), Log.Silent)
            .Read(frames, null);

        Assert.NotEqual(0, framer.ChecksumErrors);
        Assert.Equal(expected.WrittenSpan, actual.WrittenSpan);
    });
}
