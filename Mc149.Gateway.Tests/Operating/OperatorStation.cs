using Mc149.Gateway.Tests.Dashboard;

namespace Mc149.Gateway.Tests.Operating;

/// <summary>The base of tests in which an operator works under the shipped access list, or one made from it.</summary>
public abstract class OperatorStation : DashboardStation
{
    private readonly int listedPort = Mosquitto.FreePort();

    /// <summary>Changes each line of the list. Set it before the broker is used.</summary>
    internal Func<string, string> Edit { get; set; } = line => line;

    internal string UrlOf(string user)
    {
        _ = User;
        return $"mqtt://{user}@127.0.0.1:{listedPort}";
    }

    internal Result Operate(string command, params string[] words) =>
        Child.RunGateway([command, "--broker", UrlOf("operator"), .. words]);

    /// <summary>A real gateway that takes its id from its user name, with a module that stands still.</summary>
    internal Child StartGateway(string id, params string[] flags)
    {
        int mark = User.Mark;
        if (!Path.Exists(PathOf("tty-" + id)))
        {
            Simulate("--link", PathOf("tty-" + id), "--still");
        }

        string[] own = ["--broker", UrlOf(id), "--port", PathOf("tty-" + id), "--state-dir", PathOf(id)];
        Child gateway = Run(["--id-from", "user", "--passive", .. own, .. flags]);
        User.Wait($"mc149/{id}/health", "\"state\":\"ok\"", mark);
        return gateway;
    }

    /// <summary>What a gateway leaves on the broker.</summary>
    internal void Retain(string id, string status, string health = "\"state\":\"ok\"")
    {
        User.Publish($"mc149/{id}/health", $$"""{"version":"0.4.0",{{health}}}""", retain: true);
        User.Publish($"mc149/{id}/status", status, retain: true);
    }

    protected override string MoreBrokerConfig()
    {
        string[] shipped = File.ReadAllLines(Path.Combine(Needs.Root, "packaging", "examples", "mosquitto.acl"));
        string list = Write("acl", string.Join('\n', shipped.Select(Edit)));
        return $"listener {listedPort} 127.0.0.1\nallow_anonymous true\nacl_file {list}";
    }
}
