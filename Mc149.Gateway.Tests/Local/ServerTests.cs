using System.Net.Sockets;
using Mc149.Gateway.Local;
using Mc149.Gateway.Simulator;

namespace Mc149.Gateway.Tests.Local;

public class ServerTests : LocalStation
{
    private const string WatchJson = "?WATCH={\"enable\":true,\"json\":true};";

    [Theory]
    [InlineData("?VERSION;", "\"proto_major\":3")]
    [InlineData("?DEVICES;\r\n", "\"driver\":\"MC149\"")]
    [InlineData("?WATCH={\"nmea\":true}", "$GPRMC,")]
    [InlineData("?WATCH={\"json\":7};", "Invalid WATCH")]
    [InlineData("?DEVICE={\"bps\":9600};", "read-only")]
    [InlineData("?\"}\n", "Unrecognized request")]
    public void Each_request_is_answered_and_the_client_goes_on(string request, string answer)
    {
        Serve();

        // There is no device until the port is open.
        User.Wait("mc149/health", "\"link\":\"silent\"");
        StreamReader client = Connect(GpsdPort, request + "?POLL;");
        if (answer[0] != '$')
        {
            Assert.NotNull(JsonNode.Parse(Next(client, answer)));
        }

        Assert.Equal(1, JsonNode.Parse(Next(client, "\"POLL\""))!.Number("active"));
        Assert.True(answer[0] != '$' || Next(client, answer).Contains(",V,", StringComparison.Ordinal));
    }

    [Fact]
    public void A_withheld_fix_and_a_silent_module_are_no_fix()
    {
        Serve();
        StreamReader json = Connect(GpsdPort, WatchJson);
        StreamReader nmea = Connect(GpsdPort, "?WATCH={\"nmea\":true};");
        Next(json, "\"WATCH\"");
        Next(nmea, "\"WATCH\"");
        Send(Wire.Join([Wire.Nvmx(1), Wire.Nvmx(2), Wire.Nvmx(Wire.At(3).Under(Attack.Jump)), Wire.Nvmx(4)]));

        Assert.Equal(3, JsonNode.Parse(Next(json, Wire.TimeOf(2)))!.Number("mode"));
        JsonNode withheld = JsonNode.Parse(Next(json, "TPV"))!;
        Assert.Equal((1, null), (withheld.Number("mode"), withheld["lat"]));
        Assert.Contains(",V,,,,,", Next(nmea, "RMC,101503"), StringComparison.Ordinal);
        Assert.Contains("\"mode\":3", Next(json, "TPV"), StringComparison.Ordinal);
        Assert.DoesNotContain("lat", Next(json, "TPV"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_pulse_is_reported_with_both_clocks()
    {
        Simulate("--pps", PathOf("pps"), "--clock-offset", "0.25");
        Run("--pps", "pipe:" + PathOf("pps"), "--gpsd", $"{GpsdPort}").WaitForLog("serving gpsd");

        JsonNode pulse = JsonNode.Parse(Next(Connect(GpsdPort, "?WATCH={\"pps\":true};"), "\"PPS\""))!;
        Assert.Equal(pulse.Number("real_sec"), pulse.Number("clock_sec"));
        Assert.Equal((0, 250_000_000), (pulse.Number("real_nsec"), pulse.Number("clock_nsec")));
    }

    [Fact]
    public void A_client_that_does_not_read_is_dropped_while_positions_go_on()
    {
        Serve("--backlog-rate", "2000");
        Next(Connect(GpsdPort, WatchJson), "\"WATCH\"");
        Send(Wire.Join(Enumerable.Range(1, 500).Select(second => Wire.Nvmx(Wire.At(second, withSky: true)))));

        User.Messages.Wait(message => message.IsPosition && message.Json.Text("time") == Wire.TimeOf(500));
        Gateway.WaitForLog("is dropped: it reads too slowly");
    }

    [Fact]
    public void Clients_and_requests_are_bounded()
    {
        Serve();
        Connect(GpsdPort, new string('x', 1100));
        Gateway.WaitForLog("its request is over 1024 bytes");
        for (int i = 0; i < TcpServer<bool>.MostClients; i++)
        {
            Next(Connect(GpsdPort), "VERSION");
        }

        Assert.Null(Connect(GpsdPort).ReadLine());
        Gateway.WaitForLog("turned away");
    }

    [Fact]
    public void A_client_that_has_polled_and_closed_its_half_is_answered_and_frees_its_place()
    {
        Serve();
        for (int i = 0; i < 2 * TcpServer<bool>.MostClients; i++)
        {
            string answers = SayAll("?WATCH={\"enable\":true};?POLL;").ReadToEnd();
            Assert.Contains("\"POLL\"", answers, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task A_watcher_that_has_closed_its_half_listens_on()
    {
        Serve();
        StreamReader watcher = SayAll(WatchJson);
        Next(watcher, "\"WATCH\"");
        Task<string> report = Task.Run(() => Next(watcher, "\"TPV\""));

        // On a busy machine a report may go stale before it is sent, so epochs keep coming.
        for (int second = 1; !report.IsCompleted; second++)
        {
            Send(Wire.Nvmx(second));
            await Task.WhenAny(report, Task.Delay(500, TestContext.Current.CancellationToken));
        }

        Assert.Equal(3, JsonNode.Parse(await report)!.Number("mode"));
    }

    [Fact]
    public void A_port_that_is_taken_is_named_and_positions_flow()
    {
        Child gateway = RunOnline("--passive", "--gpsd", $"{Broker.Port}");
        Send(Wire.Nvmx(1));

        Assert.Contains("gpsd.socket", gateway.WaitForLog("cannot serve gpsd"), StringComparison.Ordinal);
        User.Wait("mc149/position");
    }

    [Fact]
    public void A_client_like_ntpd_gets_its_device_echoed_the_arrivals_and_word_of_an_unplugging()
    {
        Serve();
        string link = File.CreateSymbolicLink(PathOf("gps0"), PathOf("tty")).FullName;
        StreamReader client = Connect(GpsdPort, $"?WATCH={{\"device\":\"{link}\",\"json\":true,\"pps\":true}};");

        Assert.Equal(link, JsonNode.Parse(Next(client, "\"WATCH\""))!.Text("device"));
        Send(Wire.NvmxSeconds(2));
        JsonNode arrival = JsonNode.Parse(Next(client, "\"TOFF\""))!;
        Assert.Equal((link, CoreRig.StartUnixNs / 1e9), (arrival.Text("device"), arrival.Number("real_sec")));
        Port.Dispose();
        Next(client, "\"activated\":0");
    }

    [Fact]
    public void A_GGA_that_came_in_82_bytes_goes_out_in_no_more()
    {
        const string Gga = "GPGGA,101501.00,4712.345678,N,00833.210012,E,1,12,0.9,1499.6,M,48.012,M,,";
        Serve();
        StreamReader client = Connect(GpsdPort, "?WATCH={\"nmea\":true};");
        Next(client, "\"WATCH\"");

        Send(Wire.Lines(Gga, "GPRMC,101501.00,A,4712.345678,N,00833.210012,E,0.0,0.0,211226,,,A"));

        string sent = Next(client, "GGA,101501");
        Assert.InRange(sent.Length + 2, 0, 82);
        Assert.Equal(
            Wire.Positions(Wire.Lines(Gga))[0].ToJsonString(),
            Wire.Positions(Encoding.ASCII.GetBytes(sent))[0].ToJsonString());
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(4, 3)]
    [InlineData(5, 4)]
    public void The_quality_of_another_receivers_fix_is_passed_on(int quality, int gpsdStatus)
    {
        Serve();
        StreamReader client = Connect(GpsdPort, "?WATCH={\"json\":true,\"nmea\":true};");
        Next(client, "\"WATCH\"");

        Send(Wire.Lines(
            $"GPGGA,101501.00,4712.345678,N,00833.210012,E,{quality},12,0.9,1499.6,M,48.012,M,,",
            "GPRMC,101501.00,A,4712.345678,N,00833.210012,E,0.0,0.0,211226,,,D"));

        Assert.Equal(gpsdStatus, JsonNode.Parse(Next(client, "\"lat\""))!.Number("status"));
        Assert.Equal($"{quality}", Next(client, "GGA,101501").Split(',')[6]);
    }

    private StreamReader SayAll(string requests)
    {
        StreamReader client = Connect(GpsdPort, requests);
        ((NetworkStream)client.BaseStream).Socket.Shutdown(SocketShutdown.Send);
        return client;
    }
}
