using System.Collections.Concurrent;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard;

/// <summary>Publishes the page's commands and matches each with its reply. The gateway judges what they say.</summary>
internal sealed class CommandRelay(string root, Func<MqttSession?> broker)
{
    private const int TimeoutSeconds = 10;

    // Bounded by the server's connections: each entry has a request waiting on it.
    private readonly ConcurrentDictionary<Sent, TaskCompletionSource<ReplyReport>> waiting = new();

    /// <summary>The HTTP status, and the gateway's reply or the reason for none.</summary>
    public async Task<(int Status, ReplyReport Reply)> SendAsync(
        string gatewayId, JsonObject command, CancellationToken stop)
    {
        if (broker() is not { HasRoom: true } session)
        {
            return (503, ReplyReport.Failed("offline", "The dashboard cannot reach the broker, so nothing was sent."));
        }

        string name = $"web-{Random.Shared.NextInt64():x16}";
        var reply = new TaskCompletionSource<ReplyReport>(TaskCreationOptions.RunContinuationsAsynchronously);
        var sent = new Sent(gatewayId, name);
        waiting[sent] = reply;
        try
        {
            command["id"] = name;
            session.Publish(new Topics(gatewayId == "" ? null : gatewayId, root).Command, command.ToJsonString());
            return (200, await reply.Task.WaitAsync(TimeSpan.FromSeconds(TimeoutSeconds), stop));
        }
        catch (TimeoutException)
        {
            const string Advice = "The command may still run. Check the gateway's link and the broker's access list.";
            return (504, ReplyReport.Failed("timeout", $"No reply within {TimeoutSeconds} s. {Advice}"));
        }
        finally
        {
            waiting.TryRemove(sent, out _);
        }
    }

    public void OnReply(string gatewayId, ReplyReport reply) =>
        waiting.GetValueOrDefault(new Sent(gatewayId, reply.Id))?.TrySetResult(reply);

    private readonly record struct Sent(string GatewayId, string? CommandId);
}
