using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Receiver.Pps;
using Mc149.Gateway.Service;
using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Cli.Demo;

/// <summary>A simulated module and the real gateway that reads it.</summary>
internal sealed class DemoStation : IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly Thread[] threads;

    /// <param name="index">
    /// Chooses its role: vans drive, masts stand, trams pass through tunnels, and the first mast is spoofed.
    /// </param>
    /// <param name="isAlone">A lone gateway has no id.</param>
    /// <param name="folder">For its port, its pulse and its state.</param>
    /// <param name="broker">Where it publishes.</param>
    public DemoStation(int index, bool isAlone, string folder, BrokerSettings broker)
    {
        string name = NameOf(index);
        string home = Directory.CreateDirectory(Path.Combine(folder, name)).FullName;
        string portPath = Path.Combine(home, "tty");
        string pulsePath = Path.Combine(home, "pps");
        Route route = Route.Default with
        {
            LatitudeDegrees = Route.Default.LatitudeDegrees + (index * 0.02),
            SizeMetres = index % 3 == 1 ? 0 : 400 + (index * 50),
        };
        var faults = new SimulatedFaults
        {
            ClockOffsetNs = 12_000 + (index * 31_000),
            PulseNoiseNs = 900,
            LoseFixEverySeconds = index % 3 == 2 ? 60 : 0,
            Attacks = index == 1 ? [(Attack.Spoof, 90)] : [],
        };
        var simulation = new Simulation(new SimulatedModule(route, 1_490_042 + index), portPath, pulsePath, faults);
        var settings = new GatewaySettings(portPath, broker, home)
        {
            Id = isAlone ? null : name,
            HostName = name,
            Pulse = PulseSettings.Parse("pipe:" + pulsePath, fallingEdge: false),
        };
        Thread gateway = Failures.StartThread(name, () =>
        {
            using var service = new GatewayService(settings, Log.ToStderr(name));
            service.Run(() => { }, stop.Token);
        });
        threads = [gateway, Failures.StartThread(name + " module", () =>
        {
            simulation.Run(stop.Token);
            gateway.Join();
            simulation.Dispose();
        })];
    }

    public static string NameOf(int index)
    {
        string kind = (index % 3) switch { 0 => "van", 1 => "mast", _ => "tram" };
        return $"{kind}-{index + 1}";
    }

    /// <summary>Asks it to stop, so that many can do so side by side.</summary>
    public void BeginStop() => stop.Cancel();

    public void Dispose()
    {
        BeginStop();
        Array.ForEach(threads, thread => thread.Join());
    }
}
