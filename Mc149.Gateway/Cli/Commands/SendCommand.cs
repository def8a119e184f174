using System.CommandLine;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Dashboard;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Commands;

internal static class SendCommand
{
    // Room for the id that is added.
    private const int MaxBytes = GatewayCore.MaxCommandBytes - 32;

    private static readonly NumberSetting Timeout =
        new("timeout", 0.1, 3600, "seconds", "How long to wait for the reply.") { Decimals = 3, Default = "10" };

    public static Command Create() => Subcommand.Create(
        "send",
        "Sends a command and prints the reply. "
            + "Without --id, every gateway on the broker gets it; with --port, only the module there.",
        [HostSettings.Id, HostSettings.Port, Timeout, .. Flags.ForBroker],
        ("COMMAND", "Such as: rate 10"),
        Run);

    private static int Run(UserSettings settings, string[] words)
    {
        string command = string.Join(' ', words);
        if (string.IsNullOrWhiteSpace(command) || Encoding.UTF8.GetByteCount(command) > MaxBytes)
        {
            throw new UsageException($"the command must be 1 to {MaxBytes} bytes long. Try: mc149 send info");
        }

        var timeout = TimeSpan.FromSeconds(settings.Number(Timeout));

        // A port in the config file is the running gateway's, not a wish to bypass it.
        bool allOk = settings.IsFlag(HostSettings.Port)
            ? ToModule(settings.Required(HostSettings.Port).Text, command, timeout)
            : ToBroker(settings, command, timeout);
        return allOk ? 0 : 1;
    }

    private static bool ToModule(string port, string command, TimeSpan timeout)
    {
        var options = new GatewayOptions { Access = ModuleAccess.CommandsOnly };
        using var session = new DirectSession(port, Termios.ModuleBaud, options);

        // An answer that waited in the port is not ours.
        session.RunUntil(() => false, TimeSpan.FromMilliseconds(20));
        string reply = session.Ask(command, timeout) ?? throw new FailureException(
            $"no answer from {port} within {timeout.TotalSeconds} s. Check that it is the module's port.");
        StandardOutput.Line(reply);
        return CommandSender.IsOk(reply);
    }

    private static bool ToBroker(UserSettings settings, string command, TimeSpan timeout)
    {
        if (settings.EmptyIdWarning() is { } warning)
        {
            Log.Default.Say(warning);
        }

        var topics = new Topics(settings.Id(), settings.TopicRoot());
        BrokerSettings broker = settings.BrokerBesideGateway();
        if (topics.Root == topics.Fleet && SetsOdometer(command) && CountGateways(broker, topics, timeout) > 1)
        {
            throw new UsageException("an odometer is one vehicle's, and several would get it. Give --id.");
        }

        bool allOk = true;
        var offline = new SortedSet<string>(StringComparer.Ordinal);
        string[]? silent;
        try
        {
            silent = CommandSender.Send(broker, topics, command, timeout, Print, offline);
        }
        finally
        {
            if (offline.Count > 0)
            {
                Log.Default.Say(
                    $"offline, and not reached: {string.Join(", ", offline)}. mc149 desire sets what lasts.");
            }
        }

        if (silent == null)
        {
            Log.Default.Say($"these replies came within {timeout.TotalSeconds} s. "
                + "The broker lists no gateways, so there may be others.");
        }
        else if (silent.Length > 0)
        {
            throw new FailureException(
                $"no reply from {string.Join(", ", silent)}. Check their links, and send it again.");
        }

        return allOk;

        void Print(string root, string reply)
        {
            allOk &= CommandSender.IsOk(reply);
            string line = root == topics.Root ? reply : WithGateway(reply, root[(topics.Fleet.Length + 1)..]);
            StandardOutput.Line(Log.OneLine(line));
        }
    }

    private static bool SetsOdometer(string command)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(command);
        return Request.ForCommand(bytes, 0, bytes.Length, HostSettings.Table).Asks(HostSettings.Odometer);
    }

    private static int CountGateways(BrokerSettings broker, Topics topics, TimeSpan timeout)
    {
        using var oneShot = new OneShotSession(broker, timeout);
        return oneShot.ReadRetained(FleetListener.FiltersFor(topics.Fleet, "status")).Count;
    }

    private static string WithGateway(string reply, string id) =>
        $"{{\"gateway\":\"{JsonEncodedText.Encode(id).Value}\",{reply.TrimStart()[1..]}";
}
