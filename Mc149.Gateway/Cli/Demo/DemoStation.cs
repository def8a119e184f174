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
    /// Chooses its role: vans make trips, masts keep time, the first tram is spoofed and the others pass tunnels.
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
        bool isVan = index % 3 == 0;
        bool isMast = index % 3 == 1;
        Route route = Route.Default with
        {
            LatitudeDegrees = Route.Default.LatitudeDegrees + (index * 0.02),
            SizeMetres = isMast ? 0 : isVan ? 150 : 400 + (index * 50),
            LapSeconds = isVan ? 90 : Route.Default.LapSeconds,
            ParkSeconds = isVan ? 20 : 0,
        };
        var faults = new SimulatedFaults
        {
            ClockOffsetNs = 12_000 + (index * 31_000),
            PulseNoiseNs = 900,
            ClockWanderNs = isMast ? 8000 : 0,
            LosePulseEverySeconds = isMast ? 300 : 0,
            LoseFixEverySeconds = index % 3 == 2 && index > 2 ? 60 : 0,
            Attacks = index == 2 ? [(Attack.Spoof, 90)] : [],
        };
        var simulation = new Simulation(new SimulatedModule(route, 1_490_042 + index), portPath, pulsePath, faults);
        var settings = new GatewaySettings(portPath, broker, home)
        {
            Id = isAlone ? null : name,
            HostName = name,
            Pulse = PulseSettings.Parse("pipe:" + pulsePath, fallingEdge: false),
        };
        if (isVan)
        {
            settings = WithDepot(settings, route);
        }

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

    private static GatewaySettings WithDepot(GatewaySettings settings, Route route)
    {
        string path = Path.Combine(settings.StateFolder, "zones.geojson");
        File.WriteAllText(path, $$$"""
            {"type":"Feature","properties":{"name":"Depot","radius":35},
             "geometry":{"type":"Point","coordinates":[{{{route.LongitudeDegrees}}},{{{route.LatitudeDegrees}}}]}}
            """);
        settings.Values[HostSettings.Trips] = 1;
        settings.Values[HostSettings.StopTime] = 15;
        return settings with { ZonesPath = path };
    }

    /// <summary>Asks it to stop, so that many can do so side by side.</summary>
    public void BeginStop() => stop.Cancel();

    public void Dispose()
    {
        BeginStop();
        Array.ForEach(threads, thread => thread.Join());
    }
}
