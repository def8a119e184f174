using CsCheck;
using Mc149.Protocol.Portable;

namespace Mc149.Gateway.Tests.Core.Control;

public class CommandTests
{
    private readonly CoreRig gateway = new();

    private IEnumerable<string?> Errors => gateway.Replies.Select(reply => reply.Text("error"));

    [Theory]
    [InlineData("{\"rat\":10}", "unknown key 'rat'")]
    [InlineData("скорость 10", "unknown key 'скорость'")]
    [InlineData("{\"rate\":10", "malformed JSON at byte 11")]
    [InlineData("{\"rate\":10} x", "malformed JSON")]
    [InlineData("{\"rate\":{\"a\":1}}", "nested too deeply")]
    [InlineData("{\"sentences\":[[[[[", "nested too deeply")]
    [InlineData("{\"rate\":[10]}", "rate must be")]
    [InlineData("{\"rate\":null}", "rate must be")]
    [InlineData("{\"rate\":10.0001}", "rate must be")]
    [InlineData("{\"rate\":1,\"rate\":10}", "twice")]
    [InlineData("{\"sentences\":[]}", "sentences must")]
    [InlineData("sentences RMC,XYZ", "unknown sentence 'XYZ'")]
    [InlineData("protocol nvmx sentences RMC", "need protocol nmea")]
    [InlineData("interval -1", "interval must")]
    [InlineData("{\"reset\":false}", "reset must be true")]
    [InlineData("{}", "asks for nothing")]
    [InlineData("rate", "rate must be")]
    [InlineData("[1]", "one object")]
    [InlineData("4E564D58 56 000100 5700", "reserved bytes")]
    [InlineData("4E564D58 51 020000 5102", "does not list")]
    [InlineData("4E564D58 56 000000 5600 4E564D58 58 000000 5800", "nothing after it")]
    public void A_malformed_command_names_its_fault_and_sends_nothing(string command, string fault)
    {
        gateway.Command(command);

        Assert.Equal(["invalid"], Errors);
        Assert.Contains(fault, gateway.Replies[0].Text("message"), StringComparison.Ordinal);
        Assert.Empty(gateway.Written);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    public void The_encoding_makes_no_difference(string encoding, bool withMark)
    {
        const string Command = "{\"id\":\"я🛰\\u00e9\\ud83d\\ude00\",\"interval\":1}\r\n";
        gateway.Command(Encoding.GetEncoding(encoding).GetBytes((withMark ? "\uFEFF" : "") + Command));

        Assert.Equal(("я🛰é😀", "true"), (gateway.Replies[0].Text("id"), gateway.Replies[0].Text("ok")));
    }

    [Theory]
    [InlineData(true, "checks off-site=warn", "trust-receiver")]
    [InlineData(true, "site 48.1,11.5", "trust-receiver")]
    [InlineData(false, "time-limit 1000", "need pps")]
    [InlineData(false, "checks off-site=warn", null)]
    public void A_setting_that_will_have_no_effect_is_told_what_overrides_it(bool trusts, string command, string? cause)
    {
        var rig = new CoreRig(new GatewayOptions { Access = ModuleAccess.CommandsOnly, TrustsReceiver = trusts });

        rig.Command(command);

        JsonNode reply = Assert.Single(rig.Replies);
        Assert.Equal(("true", cause != null), (reply.Text("ok"), reply["message"] != null));
        Assert.Contains(cause ?? "", reply.Text("message") ?? "", StringComparison.Ordinal);
        Payload.AssertFitsSchema("reply", reply);
    }

    [Fact]
    public void A_raw_frame_is_sent_with_its_postamble()
    {
        gateway.Command(Convert.FromHexString("4E564D58460400024606"));

        Assert.Equal("4E564D58460400024606FFFFFFFFFFFFFFFFFFFF", Convert.ToHexString(Assert.Single(gateway.Written)));
    }

    [Theory]
    [InlineData(4096, null)]
    [InlineData(4097, "invalid")]
    public void A_command_may_be_4_KiB(int length, string? error)
    {
        gateway.Command("interval 1".PadRight(length));

        Assert.Equal([error], Errors);
    }

    [Fact]
    public void Any_bytes_get_one_well_formed_reply_and_only_documented_frames_go_out()
    {
        string[] pieces =
        [
            "{", "}", "[", "]", "\"", ":", ",", " ", "\\", "\\u", "d83d", "id", "rate", "10", "raim", "on",
            "sentences", "GGA", "info", "NVMX", "4E564D58", "\"id\":\"", "-", "0",
        ];
        Gen<byte[]> known = Gen.OneOfConst([.. pieces.Select(Encoding.ASCII.GetBytes)]);
        Gen<byte[]> piece = Gen.Frequency((9, known), (1, Gen.Byte.Array[1]));
        Property.Holds(piece.Array[0, 12], 4000, parts =>
        {
            var alone = new CoreRig();
            alone.Command([.. parts.Length % 2 == 0 ? "{\"id\":\""u8 : "id "u8, .. Wire.Join(parts)]);
            alone.Wait(4);

            Payload.AssertFitsSchema("reply", Assert.Single(alone.Replies));
            Assert.All(alone.WrittenIds, id => Assert.Contains(id, "5VFQMX"));
        });
    }

    [Fact]
    public void A_retained_command_is_refused()
    {
        gateway.Command("rate 20", isRetained: true);

        Assert.Equal(["refused"], Errors);
        Assert.Empty(gateway.Written);
    }

    [Fact]
    public void A_passive_gateway_never_writes_but_keeps_its_own_interval()
    {
        var options = new GatewayOptions { Access = ModuleAccess.Passive };
        var passive = new CoreRig(options, saved: "{\"version\":1,\"rate\":10}");
        Array.ForEach(["rate 20", "info", "reset", "interval 5"], command => passive.Command(command));
        Array.ForEach([1, 2, 3, 4, 5], second => passive.Receive(Wire.Nmea(second), at: second));

        Assert.Equal(["refused", "refused", "refused", null], passive.Replies.Select(reply => reply.Text("error")));
        Assert.Empty(passive.Written);
    }

    [Fact]
    public void A_silent_module_is_tried_three_times_and_nothing_is_saved()
    {
        gateway.Command("rate 10");
        gateway.Wait(60);

        Assert.Equal(["timeout"], Errors);
        Assert.Equal("555", gateway.WrittenIds);
        Assert.Null(gateway.Saved);
    }

    [Theory]
    [InlineData("raim on")]
    [InlineData("rate 20")]
    public void A_late_answer_is_not_credited_to_the_next_command(string next)
    {
        gateway.Command("rate 10");
        gateway.Command(next);
        gateway.Wait(4.2);
        Assert.Equal(["timeout"], Errors);

        gateway.Receive(Wire.Answer('+', '5'));
        gateway.Wait(10);

        Assert.Equal(["timeout", "timeout"], Errors);
    }

    [Fact]
    public void After_a_timeout_a_module_that_answers_again_is_believed()
    {
        gateway.Command("rate 10");
        gateway.Wait(5);
        gateway.Command("rate 20");
        for (int answered = 3; answered < gateway.Written.Count; answered++)
        {
            gateway.Receive(Wire.Answer('+', '5'));
        }

        Assert.Equal(["timeout", null], Errors);
    }

    [Theory]
    [InlineData("-+", null)]
    [InlineData("---", "rejected")]
    [InlineData("?", "unsupported")]
    public void A_rejection_is_retried_since_it_may_be_noise(string answers, string? error)
    {
        gateway.Command("raim on");
        answers.ToList().ForEach(verdict => gateway.Receive(Wire.Answer(verdict, 'Q')));

        Assert.Equal([error], Errors);
        Assert.Equal(answers.Length, gateway.Written.Count);
    }

    [Fact]
    public void A_partly_applied_command_says_and_saves_what_was_applied()
    {
        gateway.Command("rate 10 constellation gps raim off");
        Assert.Equal("5", gateway.WrittenIds);
        gateway.Receive(Wire.Answer('+', '5'));
        gateway.Receive(Wire.Answer('?', 'F'));

        Assert.Equal(["rate"], Assert.Single(gateway.Replies).Names("applied"));
        Assert.Equal(("5F", "{\"version\":1,\"rate\":10}"), (gateway.WrittenIds, gateway.Saved));
    }

    [Fact]
    public void The_identity_may_come_before_its_acknowledgement()
    {
        gateway.Command("info");
        gateway.Receive(Gateway.Simulator.NvmxOutput.Frame('v', 13, (1, 4, 4_000_000_000), (9, 4, 0x01000203)));
        gateway.Receive(Wire.Answer('+', 'V'));

        Assert.Equal(
            "{\"ok\":true,\"version\":\"0.4.0\",\"serial\":4000000000,\"firmware\":\"1.0.2-3\"}",
            Assert.Single(gateway.Replies).ToJsonString());
    }

    [Fact]
    public void The_queue_is_bounded_and_an_unplugging_answers_all_that_wait()
    {
        Enumerable.Range(0, 40).ToList().ForEach(i => gateway.Command($"id {i} rate 10"));
        Assert.Equal(Enumerable.Repeat("busy", 7), Errors);

        gateway.SetPort(isOpen: false);
        gateway.Command("id 40 info");

        Assert.Equal(34, Errors.Count(error => error == "offline"));
        Assert.Equal(41, gateway.Replies.DistinctBy(reply => reply.Text("id")).Count());
    }
}
