using System.Globalization;

namespace Mc149.Gateway.Tests.Mqtt;

public class WholeCaptureTests : Station
{
    [Theory]
    [InlineData("mosquitto", "5", "nvmx/tokyo.nvmx", 130)]
    [InlineData("mosquitto", "5", "field/drive.nmea.gz", 10_238)]
    [InlineData("nats", "3.1.1", "nvmx/tokyo.nvmx", 130)]
    [InlineData("nats", "3.1.1", "field/drive.nmea.gz", 10_238)]
    [InlineData("other", null, "nvmx/tokyo.nvmx", 130)]
    [InlineData("other", null, "field/drive.nmea.gz", 10_238)]
    public void A_capture_arrives_whole(string broker, string? version, string capture, int fixes)
    {
        string[] floor = ["--week-floor", "2010-01-01"];
        JsonNode[] decoded = Child.RunGateway(["decode", .. floor, Needs.Capture(capture)]).Json;
        JsonNode[] good = [.. decoded.Where(position => position["lat"] != null)];
        HashSet<string> awaited = [.. good.Select(PlaceAndTime)];
        int port = broker switch
        {
            "mosquitto" => Broker.Port,
            "nats" => Own(new Nats(Folder)).Port,
            _ => OtherBrokerPort(),
        };
        string address = $"127.0.0.1:{port}";
        string id = $"g{Random.Shared.Next()}";
        User = new Observer(port, $"mc149/{id}/#", version: MQTTnet.Formatter.MqttProtocolVersion.V311);
        Run([.. floor, "--broker", address, "--id", id, "--passive", "--backlog-rate", "2000"]);
        string? spoken = User.Wait($"mc149/{id}/health", "\"mqtt\"").Json.Text("mqtt");
        Simulate("--replay", Needs.Capture(capture), "--speed", "0");

        User.Messages.Wait(message =>
            message.Topic.Contains("/position", StringComparison.Ordinal)
            && awaited.Remove(PlaceAndTime(message.Json))
            && awaited.Count == 0);
        Assert.InRange(good.Length, fixes * 0.995, fixes);
        Assert.Equal(version ?? spoken, spoken);
        Assert.Equal(0, Child.RunGateway("send", "--broker", address, "--id", id, "interval", "1").ExitCode);
    }

    private static int OtherBrokerPort()
    {
        string port = Needs.Variable("OTHER_BROKER_PORT", "the port of a further broker on loopback");
        return int.Parse(port, CultureInfo.InvariantCulture);
    }

    private static string PlaceAndTime(JsonNode position) => $"{position["time"]} {position["lat"]} {position["lon"]}";
}
