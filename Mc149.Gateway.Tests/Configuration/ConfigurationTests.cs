using System.Text.RegularExpressions;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Nano.Logic;
using Mc149.Gateway.Platform;
using Mc149.Gateway.Service;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Tests.Configuration;

public class ConfigurationTests : Scratch
{
    private readonly Dictionary<Setting, GivenValue> flags = [];
    private readonly Dictionary<string, string> variables = [];

    [Theory]
    [InlineData("utf-8", "id = мачта 7\nstate-dir = /s\npassive = true\n")]
    [InlineData(
        "utf-8",
        "\uFEFFMast seven, north field\r\n\r\n[gateway]\r\n"
        + "  ID=\"мачта 7\"  # ours\r\nState_Dir:\t/s ; here\r\npassive")]
    [InlineData("utf-8", "# comment\rexport MC149_ID='мачта 7'\rstatedir /s\r--passive\r")]
    [InlineData("utf-16", "\uFEFFid = мачта 7\r\nstate-dir = /s\r\npassive = Yes\r\n")]
    [InlineData("utf-16BE", "state-dir = /s\npassive = on\nid = мачта 7")]
    public void A_file_as_people_save_it_reads_like_a_clean_one(string encoding, string text)
    {
        GatewaySettings settings = Load(Encoding.GetEncoding(encoding).GetBytes(text));

        Assert.Equal(("мачта 7", "/s", true), (settings.Id, settings.StateFolder, settings.IsPassive));
    }

    [Fact]
    public void The_packaged_file_reads_with_all_its_keys_switched_on()
    {
        string packaged = File.ReadAllText(Path.Combine(Needs.Root, "packaging", "mc149.conf"));
        string switchedOn = Regex.Replace(packaged, "(?m)^#(?=[a-z])", "");
        IEnumerable<Setting> read = ConfigFile.Parse(switchedOn, "mc149.conf", new Log(Assert.Fail)).Keys;

        Assert.Equal([HostSettings.Password], Flags.Keys.Except(read));
    }

    [Fact]
    public void A_flag_beats_a_variable_which_beats_the_file()
    {
        flags[HostSettings.Id] = new GivenValue("flag", "--id");
        variables["MC149_ID"] = variables["MC149_PORT"] = "variable";

        GatewaySettings settings = Load("id = file\nport = file\ninterval = 1.5"u8.ToArray());

        Assert.Equal(("flag", "variable", 1500), (settings.Id, settings.Port, settings.Values[CoreSettings.Interval]));
    }

    [Theory]
    [InlineData("id = a\nbrokr = x", "line 2: unknown key 'brokr'. Did you mean 'broker'?")]
    [InlineData("brokr mqtt://x", "Did you mean 'broker'?")]
    [InlineData("version = 2", "version must be")]
    [InlineData("colour = red", "unknown key 'colour'")]
    [InlineData("interval = 1,5", "line 1: interval must be 0 to 86400 seconds, not '1,5'")]
    [InlineData("id = a\nid = b", "set twice")]
    [InlineData("id = caf\u00E9", "Save the file as UTF-8")]
    [InlineData("gpsd = on", "must be PORT or HOST:PORT")]
    [InlineData("nmea = ::1", "must be PORT or HOST:PORT")]
    [InlineData("site = 55,8 37,5", "must be latitude and longitude")]
    [InlineData("ca-file = /x", "has no TLS")]
    [InlineData("alpn = mqtt", "has no TLS")]
    [InlineData("topic-root = a/#", "must not hold +, #")]
    [InlineData("topic-root = a//b", "both sides of each /")]
    [InlineData("topic-root = $SYS", "must not start with $")]
    [InlineData("password = hunter2", "no user name")]
    [InlineData("broker = mqtt://u:hunter2@host", "must not hold a password")]
    [InlineData("broker = mqtt://u:hunter2@[", "must be a URL")]
    public void A_mistake_is_named_and_a_password_never_is(string text, string message)
    {
        UsageException failure = Assert.Throws<UsageException>(() => Load(Encoding.Latin1.GetBytes(text)));

        Assert.Contains(message, failure.Message, StringComparison.Ordinal);
        Assert.DoesNotContain("hunter2", failure.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("host", "mqtt://host:1883")]
    [InlineData("MQTTS://u%40x@Host", "mqtts://host:8883")]
    [InlineData("wss://host/path", "wss://host:443")]
    [InlineData("mqtt://[::1]:9", "mqtt://[::1]:9")]
    public void A_broker_has_its_usual_port(string url, string meant) =>
        Assert.Equal(meant, Load("broker = " + url).Broker.ToString());

    [Fact]
    public void A_password_file_may_come_from_Windows()
    {
        string file = Write("password", Encoding.Unicode.GetBytes("\uFEFF па роль# \r\n"));

        Assert.Equal(" па роль# ", Load($"broker = u@host\npassword-file = {file}").Broker.Password);
    }

    [Fact]
    public void Gateways_with_different_ids_keep_their_state_apart()
    {
        variables["XDG_STATE_HOME"] = "/home";

        Assert.Equal("/home/mc149", Load("").StateFolder);
        Assert.Equal("/home/mc149/id-..", Load("id = ..").StateFolder);
    }

    [Fact]
    public void Outside_text_cannot_forge_a_log_line() =>
        Assert.Equal(@"a\x0amc149: b\x1b[2J", Log.OneLine("a\nmc149: b\u001b[2J"));

    [Theory]
    [InlineData("tolerance", "0.01")]
    [InlineData("interval", "soon")]
    [InlineData("metered", "perhaps")]
    public void A_command_and_both_config_files_refuse_a_value_in_the_same_words(string key, string value)
    {
        var gateway = new CoreRig();
        gateway.Command($"{key} {value}");
        string rule = gateway.Replies[0].Text("message")!;

        Assert.EndsWith(
            $"{rule}, not '{value}'.", Assert.Throws<UsageException>(() => Load($"{key} = {value}")).Message);
        Assert.Equal(rule, Assert.Throws<ArgumentException>(() => new FirmwareConfig($"{key} = {value}")).Message);
    }

    [Fact]
    public void A_new_row_is_a_command_and_is_saved_with_no_further_code()
    {
        var table = new SettingTable(CoreSettings.Table);
        table.Add(SettingUse.Command | SettingUse.Saved, new PlaceSetting("depot", ""));
        table.Add(SettingUse.Command | SettingUse.Saved, new TextSetting("driver", "", ""));
        var gateway = new CoreRig(new GatewayOptions(new SettingValues(table)) { Access = ModuleAccess.Passive });

        gateway.Command("depot 48.1, -11.5 driver Zoë");

        Assert.Equal("""{"version":1,"depot":"48.1,-11.5","driver":"Zoë"}""", gateway.Saved);
    }

    private GatewaySettings Load(string file) => Load(Encoding.UTF8.GetBytes(file));

    private GatewaySettings Load(byte[] file)
    {
        flags[Flags.Config] = new GivenValue(Write("mc149.conf", file), "--config");
        return new UserSettings(flags, variables.GetValueOrDefault, Log.Silent).Gateway();
    }
}
