using System.Net;
using System.Net.Sockets;

namespace Mc149.Gateway.Tests.Local;

/// <summary>A gateway that serves gpsd's protocol and NMEA on ports of its own.</summary>
public abstract class LocalStation : Station
{
    internal Child Gateway { get; private set; } = null!;

    internal int GpsdPort { get; } = Mosquitto.FreePort();

    internal int NmeaPort { get; } = Mosquitto.FreePort();

    internal void Serve(params string[] flags)
    {
        Gateway = RunOnline(["--passive", "--gpsd", $"{GpsdPort}", "--nmea", $"127.0.0.1:{NmeaPort}", .. flags]);
        Gateway.WaitForLog($"serving gpsd at 127.0.0.1:{GpsdPort}");
        Gateway.WaitForLog("serving nmea");
    }

    internal StreamReader Connect(int port, string request = "")
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp)
        {
            ReceiveTimeout = 60_000,
            ReceiveBufferSize = 4096,
        };
        socket.Connect(IPAddress.Loopback, port);
        socket.Send(Encoding.UTF8.GetBytes(request));
        return Own(new StreamReader(new NetworkStream(socket, ownsSocket: true)));
    }

    internal static string Next(StreamReader lines, string part)
    {
        DateTime deadline = DateTime.UtcNow.AddSeconds(60);
        while (lines.ReadLine() is { } line)
        {
            if (line.Contains(part, StringComparison.Ordinal))
            {
                return line;
            }

            Assert.True(DateTime.UtcNow < deadline, $"No line held {part}.");
        }

        throw new EndOfStreamException($"The server hung up before {part}");
    }
}
