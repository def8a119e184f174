using Mc149.Gateway.Broker.HomeAssistant;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.HomeAssistant;

public class DiscoveryTests : Station
{
    private const string Config = "homeassistant/device/mc149_a/config";

    // Renders templates as Home Assistant does, with Jinja.
    private const string Renderer = """
        import jinja2, json, sys
        for source, value in json.load(open(sys.argv[1])):
            template = jinja2.Template(source, undefined=jinja2.StrictUndefined)
            print(template.render(value=value, value_json=value))
        """;

    [Fact]
    public void The_announcement_comes_back_when_Home_Assistant_or_the_broker_restarts()
    {
        RunOnline("--id", "a", "--home-assistant");
        JsonNode config = User.Wait(Config).Json;
        IEnumerable<string> keys = config.AsObject().Select(member => member.Key);
        Assert.Equal(["device", "origin", "availability_topic", "components"], keys);
        IEnumerable<JsonNode> components = config["components"]!.AsObject().Select(member => member.Value!);
        IEnumerable<JsonNode> entities = components.Where(component => component["platform"] != null);
        Assert.Equal(19, entities.DistinctBy(entity => entity.Text("unique_id")).Count());

        int mark = User.Mark;
        User.Publish("homeassistant/status", "online");
        User.Wait(Config, since: mark);

        Broker.Kill();
        Broker.Start();
        User = new Observer(Broker.Port);
        User.Wait(Config);
        Assert.True(Own(new Observer(Broker.Port)).Wait(Config).Retained);
    }

    [Fact]
    public void At_20_Hz_the_entities_get_one_summary_and_every_template_renders_from_real_payloads()
    {
        Write("state/settings.json", "{\"version\":1,\"rate\":20}");
        Simulate();
        Run("--id", "a", "--home-assistant");
        JsonObject components = User.Wait(Config).Json["components"]!.AsObject();
        JsonNode health =
            User.Messages.Wait(message => message.Says("\"state\":\"ok\"") && message.Says("\"raim\":\"ok\"")).Json;
        JsonNode summary = User.Wait("mc149/a/summary").Json;
        int positions = 0;
        User.Messages.Wait(message => message.Topic == "mc149/a/position" && ++positions == 60);
        Assert.InRange(User.On("mc149/a/summary").Length, 1, 2);

        JsonNode Job(string component, string template, JsonNode value) =>
            new JsonArray(components[component]!.Text(template), value.DeepClone());
        JsonNode PayloadFor(string component) => components[component]!.Text("state_topic") switch
        {
            "mc149/a/health" => health,
            "mc149/a/summary" => summary,
            _ => "",
        };

        string[] states = [.. components.Where(one => one.Value!["state_topic"] != null).Select(one => one.Key)];
        var jobs = new JsonArray(
        [
            Job("tracker", "json_attributes_template", summary),
            Job("tracker", "json_attributes_template", new JsonObject()),
            Job("rate", "command_template", "10"),
            .. states.Select(key => Job(key, "value_template", PayloadFor(key))),
        ]);
        Needs.Tool("/usr/lib/python3/dist-packages/jinja2/__init__.py");
        string jobsPath = Write("jobs.json", jobs.ToJsonString());
        string[] rendered = Child.Run("/usr/bin/python3", "-c", Renderer, jobsPath).Output;
        Dictionary<string, string> state = states.Zip(rendered[3..]).ToDictionary();

        Assert.Equal(summary.Number("lat"), JsonNode.Parse(rendered[0])!.Number("latitude"));
        Assert.Equal(("{}", "true"), (rendered[1], User.Ask(rendered[2], "mc149/a").Text("ok")));
        string[] shown = ["fix", "pps_offset", "problem", "rate", "constellation", "raim", "protocol"];
        Assert.Equal("ok None OFF 20 both on nvmx", string.Join(' ', shown.Select(key => state[key])));
    }

    [Fact]
    public void Any_name_gives_a_topic_of_its_own_that_Home_Assistant_accepts()
    {
        static string TopicOf(string name) => new Discovery(new Topics(name), name, takesCommands: true).ConfigTopic;
        string[] topics = Array.ConvertAll(["мачта", "вышка", "a.b", "a b", "a_b"], TopicOf);

        Assert.All(topics, topic => Assert.Matches("^homeassistant/device/[a-zA-Z0-9_-]+/config$", topic));
        Assert.Distinct(topics);
    }

    [Fact]
    public void A_passive_gateway_takes_the_selects_away_by_naming_only_their_platform()
    {
        RunOnline("--id", "a", "--home-assistant", "--passive");

        JsonNode components = User.Wait("homeassistant/device/mc149_a/config").Json["components"]!;

        Assert.Equal("""{"platform":"select"}""", components["rate"]!.ToJsonString());
    }
}
