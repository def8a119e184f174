using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Mc149.Gateway.Broker.Mqtt;
using MQTTnet.Packets;
using MQTTnet.Server;

namespace Mc149.Gateway.Cli.Demo;

/// <summary>MQTTnet's broker, on loopback, so that the demo needs nothing installed.</summary>
internal sealed class EmbeddedBroker : IDisposable
{
    private readonly MqttServer server;

    public EmbeddedBroker(int port)
    {
        Port = port;
        var options = new MqttServerOptionsBuilder()
            .WithDefaultEndpoint()
            .WithDefaultEndpointBoundIPAddress(IPAddress.Loopback)
            .WithDefaultEndpointBoundIPV6Address(IPAddress.None)
            .WithDefaultEndpointPort(port)
            .Build();
        server = new MqttServerFactory().CreateMqttServer(options);
        server.ValidatingConnectionAsync += NameClient;
        try
        {
            server.StartAsync().GetAwaiter().GetResult();
        }
        catch (SocketException failure)
        {
            server.Dispose();
            throw new FailureException(
                $"cannot start a broker on port {port}: {failure.Message}. Choose another with --broker-port.");
        }
    }

    public int Port { get; }

    /// <summary>The wanted port if it is free, or else any that is.</summary>
    public static int FreePort(int wanted)
    {
        try
        {
            using var probe = new TcpListener(IPAddress.Loopback, wanted);
            probe.Start();
            return ((IPEndPoint)probe.LocalEndpoint).Port;
        }
        catch (SocketException) when (wanted != 0)
        {
            return FreePort(0);
        }
    }

    public void Dispose() => server.Dispose();

    // mosquitto_pub and mosquitto_sub leave their client id to the broker.
    // MQTTnet then refuses them, and lets us assign one only under MQTT 5.
    private static Task NameClient(ValidatingConnectionEventArgs connection)
    {
        if (string.IsNullOrEmpty(connection.ClientId))
        {
            ConnectPacketOf(connection).ClientId = connection.AssignedClientIdentifier = BrokerConnector.NewClientId();
        }

        return Task.CompletedTask;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_connectPacket")]
    private static extern ref MqttConnectPacket ConnectPacketOf(ValidatingConnectionEventArgs connection);
}
