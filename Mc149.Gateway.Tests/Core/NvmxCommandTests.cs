using System.Buffers;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Nmea;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Gateway.Tests.Core;

/// <summary>What a program that has only the library can say to the module, and learn from it.</summary>
public class NvmxCommandTests
{
    private const string Postamble = "FFFFFFFFFFFFFFFFFFFF";

    private static readonly Dictionary<NvmxCommand, string> Frames = new()
    {
        { NvmxCommand.SetRate(10), "35" + new string('0', 36) + "02" + new string('0', 12) + "3502" },
        { NvmxCommand.RequestInfo(), "560000005600" },
        { NvmxCommand.SetConstellation(Constellation.Gps), "460400024606" },
        { NvmxCommand.SetConstellation(Constellation.Glonass), "460400014605" },
        { NvmxCommand.SetRaim(true), "510100005101" },
        { NvmxCommand.UseNmea(Sentences.Gga), "4D0000224D22" },
        { NvmxCommand.UseNvmx(), "580000005800" },
    };

    [Fact]
    public void Each_command_is_the_frame_of_the_manual()
    {
        foreach ((NvmxCommand command, string hex) in Frames)
        {
            Assert.Equal("4E564D58" + hex + Postamble, Convert.ToHexString(command.ToBytes()));
        }
    }

    [Fact]
    public void Each_command_reads_as_a_gateway_would_spell_it() => Assert.Equal(
        "rate 10, info, constellation gps, constellation glonass, raim on, protocol nmea, protocol nvmx",
        string.Join(", ", Frames.Keys));

    [Fact]
    public void A_week_floor_that_is_no_count_of_days_and_missing_options_are_refused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => new GatewayOptions { WeekFloorUnixDay = 20_200_101 });
        Assert.Throws<ArgumentOutOfRangeException>(() => new CaptureDecoder(null, null) { WeekFloorUnixDay = -1 });
        Assert.Throws<ArgumentNullException>(() => new CaptureDecoder(null, null, null!));
    }

    [Fact]
    public void A_value_that_the_module_lacks_is_refused_with_its_cause()
    {
        var failure = Assert.Throws<ArgumentOutOfRangeException>(() => NvmxCommand.SetRate(5));

        Assert.Contains("1, 10 or 20", failure.Message, StringComparison.Ordinal);
        Assert.Throws<ArgumentOutOfRangeException>(() => NvmxCommand.SetConstellation(Constellation.Unknown));
        Assert.Throws<ArgumentOutOfRangeException>(() => NvmxCommand.UseNmea((Sentences)1));
        Assert.Throws<ArgumentException>(() => NvmxCommand.SetRate(1).WriteTo(new byte[41]));
        Assert.Throws<InvalidOperationException>(() => default(NvmxCommand).ToBytes());
    }

    [Fact]
    public void The_answer_is_told_from_those_to_other_commands()
    {
        var module = new SimulatedModule(Route.Default, 7);
        var output = new ArrayBufferWriter<byte>();
        var rate = NvmxCommand.SetRate(10);
        byte[] spoilt = rate.ToBytes();
        spoilt[10] ^= 1;
        module.Receive([.. NvmxCommand.UseNvmx().ToBytes(), .. spoilt, .. rate.ToBytes()], output);
        module.Beat(Wire.Start, output);
        var results = new List<CommandResult>();
        var options = new DecoderOptions { OnAnswer = frame => results.Add(rate.ResultIn(frame)) };

        new Framer(new CaptureDecoder(null, null, options)).Feed(output.WrittenSpan.ToArray(), 0, output.WrittenCount);

        Assert.Equal([CommandResult.None, CommandResult.Rejected, CommandResult.Done], results);
    }

    [Fact]
    public void A_withheld_epoch_says_why()
    {
        var reasons = new List<Alarm?>();
        byte[] bytes = Wire.NvmxSeconds(1);
        foreach (Site? site in new[] { null, new Site(0, 0, 1000) })
        {
            var options = new DecoderOptions { Site = site };
            var decoder = new CaptureDecoder((epoch, _, _) => reasons.Add(epoch.Reason), null, options);
            new Framer(decoder).Feed(bytes, 0, bytes.Length);
        }

        Assert.Equal([null, Alarm.OffSite], reasons);
    }
}
