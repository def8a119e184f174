using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Tests.Local;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Tests.Rtcm;

/// <summary>Two real gateways and the real rtkrcv, on a real pair that is years older than the host's clock.</summary>
public class RoverTests : Station
{
    private const string Site = "35.134707705,136.977577939,104.853";

    private static readonly LocalFrame Truth = new(35.13469901, 136.97757549, 104.8626);

    private readonly int port = EmbeddedBroker.FreePort(0);
    private readonly byte[][] ofBase = CaptureEpochs.Of("pair/base.nvmx");
    private readonly byte[][] ofRover = CaptureEpochs.Of("pair/rover.nvmx");
    private PseudoTerminal roverEnd = null!;
    private int played;

    [Theory]
    [InlineData("--ntrip PORT --ntrip-password-file FILE", "ntrip://me@127.0.0.1:PORT/base")]
    [InlineData("--rtcm PORT --rtcm-msm 4", "tcp://127.0.0.1:PORT")]
    [InlineData("--rtcm-topic", "gateway:base")]
    public void Each_way_to_the_base_gives_centimetres_on_the_broker_and_to_local_clients(string wayOut, string wayIn)
    {
        int gpsdPort = EmbeddedBroker.FreePort(0);
        StartBase(Site, wayOut);
        StartRover(wayIn, "--gpsd", $"{gpsdPort}").WaitForLog("serving gpsd");
        using var client = new TcpClient("127.0.0.1", gpsdPort) { ReceiveTimeout = 30_000 };
        client.GetStream().Write("""?WATCH={"json":true,"nmea":true};"""u8);

        JsonNode solution = PlayUntil("position/rtk", "fixed");

        var solved = new LocalFrame(solution.Number("lat"), solution.Number("lon"), solution.Number("altHAE"));
        Assert.InRange((solved.Origin - Truth.Origin).Length, 0, Math.Min(0.03, solution.Number("epv")));
        Assert.InRange(solution.Number("sats"), 13, 20);
        Payload.AssertFitsSchema("position-rtk", solution);
        JsonNode health = PlayUntil("health", "\"rtk\":\"f");
        Payload.AssertFitsSchema("health", health);
        Assert.InRange(health.Number("baseline"), 0, 2);
        Assert.Equal(0, User.Wait("mc149/rover/position/rtk").Qos);
        using var lines = new StreamReader(client.GetStream());
        string Next(string text) => LocalStation.Next(lines, text);
        Assert.Equal(Truth.LatitudeDegrees, JsonNode.Parse(Next("\"status\":3"))!.Number("lat"), 3e-7);
        Assert.Matches(@"^\$GPGGA,[\d.]+,3508\.0819\d{3},N,[\d.]+,E,4,.*,M,\d\.\d,\*", Next("GGA"));
    }

    [Fact]
    public void A_solver_that_dies_or_hangs_is_started_again_has_no_socket_and_ends_with_the_gateway()
    {
        StartBase(Site, "--rtcm PORT");
        Child rover = StartRover("tcp://127.0.0.1:PORT");
        PlayUntil("position/rtk", "fixed");
        Assert.DoesNotContain(
            Directory.GetFiles($"/proc/{SolverOf(rover)}/fd").Select(file => new FileInfo(file)),
            file => file.Name is not ("0" or "1") && file.LinkTarget!.StartsWith("socket", StringComparison.Ordinal));

        Child.Run("kill", "-KILL", $"{SolverOf(rover)}");
        rover.WaitForLog("ended with code");
        PlayUntil("position/rtk", "fixed");
        Child.Run("kill", "-STOP", $"{SolverOf(rover)}");
        Play();
        rover.WaitForLog("stopped reading");
        PlayUntil("position/rtk", "fixed");

        string status = $"/proc/{SolverOf(rover)}/cwd";
        Assert.EndsWith("(deleted)", new DirectoryInfo(status).LinkTarget, StringComparison.Ordinal);
        Child.Run("kill", "-KILL", $"{rover.Id}");
        Assert.True(SpinWait.SpinUntil(() => !Directory.Exists(status), 30_000));
    }

    [Fact]
    public void A_base_that_is_far_away_gives_an_alarm_and_no_solution()
    {
        StartBase("35.6,136.977577939,104.853", "--rtcm PORT --trust-receiver");
        Child rover = StartRover("tcp://127.0.0.1:PORT");

        Assert.InRange(PlayUntil("health", "no-corrections").Number("baseline"), 51_000, 52_000);
        rover.WaitForLog("over 30 km away");
        Assert.DoesNotContain(User.Messages.All, message => message.Topic == "mc149/rover/position/rtk");
    }

    [Fact]
    public void Without_RTKLIB_positions_flow_and_an_alarm_says_what_to_install()
    {
        string dotnet = Path.GetDirectoryName(Needs.Tool("dotnet"))!;
        string path = Directory.CreateDirectory(PathOf("bin")).FullName;
        File.CreateSymbolicLink(Path.Combine(path, "dotnet"), Path.Combine(dotnet, "dotnet"));
        _ = Port;
        Child rover = Run($"PATH={path}", "--passive", "--corrections", "gateway:base");
        rover.WaitForLog("reading ");

        Send(Wire.Join(ofRover[..3]));

        User.Wait("mc149/health", "no-solver");
        rover.WaitForLog("apt install rtklib");
        User.Messages.Wait(message => message.Says("\"fix\":\"ok\""));
    }

    [Theory]
    [InlineData("1", "ICY 200 OK\r\n", "")]
    [InlineData("0", "HTTP/1.1 401 Unauthorized\r\n\r\n", "refuses the user or the password for M")]
    [InlineData("0", "SOURCETABLE 200 OK\r\n\r\n", "has no mount point M; its table lists M")]
    [InlineData("0", "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n-1\r\n", "its chunks are malformed")]
    public void Only_a_caster_whose_table_asks_is_told_the_place_and_a_refusal_is_named(
        string asks, string answer, string cause)
    {
        using var caster = new TcpListener(IPAddress.Loopback, port);
        caster.Start();
        Child rover = StartRover("ntrip://me@example.org@127.0.0.1:PORT/M");
        (StreamReader Reader, string Request) Answer(string text) =>
            MadeUpCaster.Answer(Own(caster.AcceptTcpClient()).GetStream(), text);

        roverEnd.WriteAll(Wire.Join(ofRover[..3]), CancellationToken.None);
        Answer($"SOURCETABLE 200 OK\r\n\r\nSTR;M;M;RTCM 3;;1;GPS;;;0;0;{asks};0;;none;B;N;0;\r\nENDSOURCETABLE\r\n");
        (StreamReader fromRover, string request) = Answer(answer);

        Assert.Contains(Convert.ToBase64String("me@example.org:sesame"u8), request, StringComparison.Ordinal);
        Assert.Equal(asks == "1", request.Contains("GGA", StringComparison.Ordinal));
        if (asks == "1")
        {
            Assert.Matches(@"^\$GPGGA,[\d.]+,3508\.08", fromRover.ReadLine());
            return;
        }

        rover.WaitForLog(cause);
        User.Wait("mc149/rover/health", "no-corrections");
    }

    [Fact]
    public void A_table_that_could_not_be_had_is_asked_for_again_once_the_caster_hangs_up()
    {
        using var caster = new TcpListener(IPAddress.Loopback, port);
        caster.Start();
        Child rover = StartRover("ntrip://me@127.0.0.1:PORT/M");
        string AnswerAndHangUp(string text)
        {
            using TcpClient client = caster.AcceptTcpClient();
            return MadeUpCaster.Answer(client.GetStream(), text).Request.Split('\n')[0];
        }

        AnswerAndHangUp("HTTP/1.1 503 Busy\r\n\r\n");
        AnswerAndHangUp("ICY 200 OK\r\n\r\n");

        rover.WaitForLog("it hung up (if it needs the rover's place");
        Assert.Equal("GET / HTTP/1.1", AnswerAndHangUp(""));
    }

    [Fact]
    public void Doctor_tries_the_login_at_the_caster()
    {
        Needs.Tool("rtkrcv");
        StartBase(Site, "--ntrip PORT --ntrip-password-file FILE");

        string[] wrongPassword = ["--corrections-password-file", Write("wrong", "barley")];
        Result outcome = StartDoctor("ntrip://me@127.0.0.1:PORT/base", wrongPassword).Finish();

        Assert.Contains(outcome.Output, line => line.Contains("refuses the user", StringComparison.Ordinal));
    }

    [Fact]
    public void Doctor_fails_at_a_base_that_does_not_give_its_place()
    {
        Needs.Tool("rtkrcv");
        byte[] observations = BaseInputTests.Epochs[1].Frames;
        using var listener = new TcpListener(IPAddress.Loopback, port);
        listener.Start();
        Child doctor = StartDoctor("tcp://127.0.0.1:PORT", "--timeout", "8");

        Own(listener.AcceptTcpClient()).GetStream().Write(observations);

        Assert.Matches("(?m)^FAIL.*does not say where it stands", string.Join('\n', doctor.Finish().Output));
    }

    [Fact]
    public void Doctor_fails_at_a_port_that_sends_nothing()
    {
        Needs.Tool("rtkrcv");
        using var silent = new TcpListener(IPAddress.Loopback, port);
        silent.Start();

        Result outcome = StartDoctor("tcp://127.0.0.1:PORT", "--timeout", "1").Finish();

        Assert.Matches("(?m)^FAIL.*no observations came from", string.Join('\n', outcome.Output));
    }

    private static int SolverOf(Child gateway) =>
        int.Parse(Threads.LinesOfEach(gateway.Id, "children").Single(), CultureInfo.InvariantCulture);

    private string Filled(string flags) => flags
        .Replace("PORT", $"{port}", StringComparison.Ordinal)
        .Replace("FILE", Write("password", "sesame"), StringComparison.Ordinal);

    private void StartBase(string site, string wayOut)
    {
        _ = Port;
        Child gateway = Run(["--id", "base", "--passive", "--site", site, .. Filled(wayOut).Split(' ')]);
        gateway.WaitForLog("reading ");
        gateway.WaitForLog(wayOut == "--rtcm-topic" ? "connected" : "serving ");
    }

    private Child StartRover(string wayIn, params string[] flags)
    {
        Needs.Tool("rtkrcv");
        roverEnd = Own(new PseudoTerminal(PathOf("rover-tty")));
        Child rover = Run(
        [
            "--id", "rover", "--passive", "--port", PathOf("rover-tty"), "--state-dir", PathOf("rover"),
            "--corrections", Filled(wayIn), "--corrections-password-file", Filled("FILE"), .. flags,
        ]);
        rover.WaitForLog("reading ");
        rover.WaitForLog("connected");
        return rover;
    }

    private Child StartDoctor(string wayIn, params string[] flags) => Own(Child.Gateway(
    [
        "doctor", "--port", PathOf("none"), "--state-dir", PathOf("rover"), "--broker", Nowhere,
        "--corrections", Filled(wayIn), .. flags,
    ]));

    private void Play()
    {
        Assert.True(played < ofBase.Length, "The capture has ended.");
        Send(ofBase[played]);
        roverEnd.WriteAll(ofRover[played++], CancellationToken.None);
    }

    // An epoch may have no solution, so none is waited for long.
    private JsonNode PlayUntil(string topic, string text)
    {
        int mark = User.Mark;
        while (true)
        {
            Play();
            bool IsWanted(Heard one) => one.Topic == $"mc149/rover/{topic}" && one.Says(text);
            if (SpinWait.SpinUntil(() => User.Messages.All[mark..].Any(IsWanted), 250))
            {
                return User.Messages.All[mark..].First(IsWanted).Json;
            }
        }
    }
}
