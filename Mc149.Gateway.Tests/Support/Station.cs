using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Tests.Support;

/// <summary>The base of tests that run the real program between a pseudo-terminal and a real mosquitto.</summary>
public abstract class Station : Scratch
{
    /// <summary>The address of a broker that is not there.</summary>
    internal static string Nowhere => $"mqtt://127.0.0.1:{Mosquitto.FreePort()}";

    /// <summary>The words before the command of every gateway that is started from now on.</summary>
    internal string[] Launcher { get; set; } = [];

    internal Mosquitto Broker => field ??= Own(new Mosquitto(Folder, MoreBrokerConfig()));

    internal Observer User
    {
        get => field ??= Own(new Observer(Broker.Port));
        set => field = Own(value);
    }

    /// <summary>The module's end of the port, for a test that plays the module itself.</summary>
    internal PseudoTerminal Port => field ??= Own(new PseudoTerminal(PathOf("tty")));

    /// <summary>The state folder as a card of its own, for every gateway that is started from now on.</summary>
    internal Card MountCard(int kibibytes = 1024)
    {
        Card card = Own(new Card(PathOf("state"), kibibytes));
        Launcher = card.Launcher;
        return card;
    }

    /// <summary>Starts a gateway. The flags given replace the usual port, broker and state folder.</summary>
    internal Child Run(params string[] flags)
    {
        _ = User;
        string[] variables = [.. flags.TakeWhile(word => !word.StartsWith('-'))];
        string[] usual =
        [
            .. UnlessIn(flags, "--port", PathOf("tty")),
            .. UnlessIn(flags, "--broker", Broker.Url),
            .. UnlessIn(flags, "--state-dir", PathOf("state")),
        ];
        string[] command = [.. Launcher, .. Child.Mc149, "run", .. usual, .. flags[variables.Length..]];
        return Own(new Child([.. variables, .. command]));
    }

    /// <summary>Starts a gateway on <see cref="Port"/>, and waits until it has both the port and the broker.</summary>
    internal Child RunOnline(params string[] flags)
    {
        _ = Port;
        int mark = User.Mark;
        Child gateway = Run(flags);
        gateway.WaitForLog("reading ");
        User.Messages.Wait(message => message.Text == "online", mark);
        return gateway;
    }

    internal Child Simulate(params string[] flags)
    {
        string[] usual = UnlessIn(flags, "--link", PathOf("tty"));
        Child simulator = Own(Child.Gateway(["simulate", .. usual, .. flags]));
        simulator.WaitForLog(" at ");
        return simulator;
    }

    internal void Send(byte[] bytes)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        Port.WriteAll(bytes, patience.Token);
        Assert.False(patience.IsCancellationRequested, "The gateway does not read its port.");
    }

    /// <summary>Retained messages reach a new subscriber before any that is published later.</summary>
    internal void AssertNothingIsRetained(string filter = "mc149/#")
    {
        Observer late = Own(new Observer(Broker.Port, filter));
        late.Publish(filter.Replace("#", "marker", StringComparison.Ordinal), "marker");
        Assert.Equal("marker", late.Messages.Wait(_ => true).Text);
    }

    // More filler than the kernel's buffers hold can be written only once all before it has been read.
    internal void WaitUntilAllIsRead() => Send([.. Enumerable.Repeat((byte)'\n', 200_000)]);

    internal void StopWhenAllIsRead(Child gateway)
    {
        WaitUntilAllIsRead();
        Assert.Equal(0, gateway.Stop().ExitCode);
    }

    /// <summary>The next bytes that the gateway writes to the module, in hex.</summary>
    internal string Receive(int count)
    {
        byte[] bytes = new byte[count];
        DateTime deadline = DateTime.UtcNow.AddSeconds(30);
        for (int done = 0; done < count; done += Port.Read(bytes.AsSpan(done), 1000))
        {
            Assert.True(DateTime.UtcNow < deadline, "The gateway wrote only " + Convert.ToHexString(bytes, 0, done));
        }

        return Convert.ToHexString(bytes);
    }

    protected virtual string MoreBrokerConfig() => "";

    private static string[] UnlessIn(string[] flags, string flag, string value) =>
        flags.Contains(flag) ? [] : [flag, value];
}
