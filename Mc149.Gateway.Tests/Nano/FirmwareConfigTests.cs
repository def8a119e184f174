using Mc149.Gateway.Nano.Logic;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Control;

namespace Mc149.Gateway.Tests.Nano;

public class FirmwareConfigTests
{
    private const string Certificate = "-----BEGIN CERTIFICATE-----\nAA==\n-----END CERTIFICATE-----";

    [Fact]
    public void A_config_file_in_UTF_16_reads_like_a_clean_one()
    {
        const string Text = "\uFEFFMy mast\r\n\r\nBROKER=mqtts://h\r\nwifi_password = пароль 🔑 #1\r\nPassive\r\n";
        var config = new FirmwareConfig(Encoding.UTF8.GetString(SavedText.ToUtf8(Encoding.Unicode.GetBytes(Text))));

        Assert.Equal(("h", 8883, "пароль 🔑 #1"), (config.Broker.Host, config.Broker.Port, config["wifi-password"]));
        Assert.Equal(ModuleAccess.Passive, config.CoreOptions("0").Access);
    }

    [Theory]
    [InlineData("no-commands", "no-commands", "1")]
    [InlineData("Site at the mast\nid: a", "id", "a")]
    [InlineData("wifi-ssid = \"Barn\" # note", "wifi-ssid", "Barn")]
    [InlineData("wifi-ssid = \u201CThe barn\u201D", "wifi-ssid", "The barn")]
    [InlineData("password = \"p #w\" # note", "password", "p #w")]
    [InlineData("wifi-ssid = 'field' # Bob's", "wifi-ssid", "field")]
    [InlineData("wifi-password = \"p\" # the \"AP\"", "wifi-password", "p")]
    [InlineData("wifi-ssid: My Home", "wifi-ssid", "My Home")]
    [InlineData("Site: at the mast\nid: a", "id", "a")]
    [InlineData("Mast7\nmetered # note", "metered", "1")]
    [InlineData("id = a\t# note", "id", "a")]
    [InlineData("id = a ; note\nid a", "id", "a")]
    public void A_first_line_as_people_write_it_is_read_as_on_Linux(string line, string key, string value) =>
        Assert.Equal(value, new FirmwareConfig(line + "\nbroker = me@h")[key]);

    [Theory]
    [InlineData("me%40example.org", "me@example.org")]
    [InlineData("%D1%8f%3A", "я:")]
    [InlineData("50%x%4", "50%x%4")]
    public void A_user_in_the_URL_is_unescaped_as_on_Linux(string written, string user) =>
        Assert.Equal(user, new FirmwareConfig($"broker = mqtt://{written}@h").User);

    [Fact]
    public void No_backlog_asks_for_an_array_that_the_interpreter_cannot_make()
    {
        var config = new FirmwareConfig("broker = h\nbacklog = 100000");

        Assert.Equal(3250, new Mailbox(config.Topics, config.BacklogCapacity).Allocate(freeHeapBytes: 8_000_000));
    }

    [Fact]
    public void The_keys_of_the_Linux_service_mean_the_same()
    {
        var config = new FirmwareConfig(
            "broker=h\nclient-id=thing-7\ntopic-root=a/b/\ntolerance=0.5\ninterval=1.5\ntrust-receiver=yes");
        GatewayOptions options = config.CoreOptions("0");

        Assert.Equal(("thing-7", "a/b/cmd"), (config.ClientId("0"), config.Topics.Command));
        Assert.Equal((500, 1500, true), (options.ToleranceMm, options.IntervalMs, options.TrustsReceiver));
    }

    [Theory]
    [InlineData("broker =", "broker is not set")]
    [InlineData("wifi-ssid = Caf\uFFFD", "not UTF-8")]
    [InlineData("id = m\uFFFDst", "not UTF-8")]
    [InlineData("password = p", "password needs user")]
    [InlineData("ca-file = ca.pem", "broker has no TLS")]
    [InlineData("broker = mqtt://h 1883", "broker must be")]
    [InlineData("pps-pin = 200", "pps-pin must be")]
    [InlineData("pps-pin = 18", "must all differ")]
    [InlineData("serial-port = /dev/ttyUSB0", "serial-port must be COM1")]
    [InlineData("brokr = h", "unknown key 'brokr'")]
    [InlineData("broker = ws://h", "broker must be")]
    [InlineData("id = a/b", "id must not")]
    [InlineData("topic-root = a/#", "topic-root must not")]
    [InlineData("pps-pin = four", "pps-pin must be")]
    [InlineData("tolerance = 0.01", "tolerance must be 0.1 to 10000 metres, or 0 for none")]
    [InlineData("tolerance = -1", "tolerance must be 0.1 to")]
    [InlineData("site = 91,0", "site must be latitude and longitude")]
    [InlineData("site-radius = 5", "site-radius needs site too")]
    [InlineData("metered = perhaps", "metered must be true or false")]
    [InlineData("week-floor = 2030-02-30", "week-floor must be a date")]
    public void A_mistake_in_the_config_file_is_named(string line, string message)
    {
        var failure = Assert.Throws<ArgumentException>(() => new FirmwareConfig($"broker=h\n{line}").CoreOptions("0"));

        Assert.Contains(message, failure.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("ca-file = gone.pem", "ca-file gone.pem is missing. List it in files.json.")]
    [InlineData("ca-file = binary.der", "ca-file binary.der holds no certificate in PEM")]
    [InlineData("cert-file = own.pem", "cert-file own.pem holds no private key in PEM")]
    [InlineData("", "mqtts needs ca-file, since the board knows no authorities of its own")]
    public void A_wrong_TLS_file_is_named_at_the_start(string line, string message)
    {
        var files = new Dictionary<string, string> { ["binary.der"] = "0\u0082", ["own.pem"] = Certificate };
        var config = new FirmwareConfig("broker = mqtts://h\n" + line);

        var failure = Assert.Throws<ArgumentException>(() => new TlsFiles(config, files.GetValueOrDefault));

        Assert.Equal(message, failure.Message);
    }

    [Fact]
    public void The_sample_deployment_holds_every_file_that_its_config_names()
    {
        string folder = Path.Combine(Needs.Root, "Mc149.Gateway.Nano", "deploy");
        JsonArray files = JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "files.json")))!["Files"]!.AsArray();
        string?[] deployed = [.. files.Select(file => file!.Text("DestinationFilePath"))];
        var config = new FirmwareConfig(File.ReadAllText(Path.Combine(folder, "mc149.conf")));

        var tls = new TlsFiles(config, path => deployed.Contains(path) ? Certificate : null);

        Assert.Equal(Certificate, tls.Authority);
        Assert.Contains(@"I:\mc149.conf", deployed);
    }
}
