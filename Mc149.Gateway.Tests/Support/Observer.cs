using System.Buffers;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace Mc149.Gateway.Tests.Support;

internal sealed record Heard(string Topic, string Text, bool Retained, int Qos, byte[]? Correlation)
{
    public JsonNode Json => JsonNode.Parse(Text)!;

    /// <summary>Live or from the backlog, of a gateway without an id.</summary>
    public bool IsPosition => IsUnder("mc149/position") && !Says("\"last\":true");

    public bool IsUnder(string prefix) => Topic.StartsWith(prefix, StringComparison.Ordinal);

    public bool Says(string part) => Text.Contains(part, StringComparison.Ordinal);

    public override string ToString() => $"{Topic} {Text[..Math.Min(Text.Length, 200)]}";
}

/// <summary>The user's side of the broker: MQTTnet's ordinary client, hearing every topic.</summary>
internal sealed class Observer : IDisposable
{
    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();

    public Observer(
        int port,
        string filter = "#",
        MqttQualityOfServiceLevel level = MqttQualityOfServiceLevel.AtLeastOnce,
        MqttProtocolVersion version = MqttProtocolVersion.V500,
        string? clientId = null)
    {
        client.ApplicationMessageReceivedAsync += received =>
        {
            MqttApplicationMessage message = received.ApplicationMessage;
            string text = Encoding.UTF8.GetString(message.Payload.ToArray());
            int qos = (int)message.QualityOfServiceLevel;
            Messages.Add(new Heard(message.Topic, text, message.Retain, qos, message.CorrelationData));
            return Task.CompletedTask;
        };
        MqttClientOptions options = new MqttClientOptionsBuilder()
            .WithTcpServer("127.0.0.1", port)
            .WithProtocolVersion(version)
            .WithKeepAlivePeriod(TimeSpan.FromMinutes(10))
            .Build();
        options.ClientId = clientId ?? options.ClientId;
        Await(() => client.ConnectAsync(options));
        Await(() => client.SubscribeAsync(filter, level));
    }

    public Events<Heard> Messages { get; } = new();

    public int Mark => Messages.Mark;

    public Heard[] On(string topic) => [.. Messages.All.Where(message => message.Topic == topic)];

    public Heard Wait(string topic, string part = "", int since = 0) =>
        Messages.Wait(message => message.Topic == topic && message.Says(part), since);

    public void Publish(string topic, string text, bool retain = false) => Publish(new MqttApplicationMessage
    {
        Topic = topic,
        PayloadSegment = Encoding.UTF8.GetBytes(text),
        Retain = retain,
    });

    public void Request(string topic, string text, string responseTopic, byte[]? correlation = null) =>
        Publish(new MqttApplicationMessage
        {
            Topic = topic,
            PayloadSegment = Encoding.UTF8.GetBytes(text),
            ResponseTopic = responseTopic,
            CorrelationData = correlation,
        });

    public void Publish(MqttApplicationMessage message)
    {
        message.QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce;
        Await(() => client.PublishAsync(message));
    }

    public JsonNode Ask(string command, string root = "mc149")
    {
        int mark = Mark;
        Publish(root + "/cmd", command);
        return Wait(root + "/reply", since: mark).Json;
    }

    /// <summary>Hears all that the broker has taken so far, so that a test can tell what was not published.</summary>
    public void CatchUp()
    {
        int mark = Mark;
        Publish("marker", "");
        Wait("marker", since: mark);
    }

    public void Dispose() => client.Dispose();

    private static void Await(Func<Task> call) => Task.Run(call).GetAwaiter().GetResult();
}
