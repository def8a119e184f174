using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Simulator;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Tests.Rtcm;

/// <summary>The ways out, with RTKLIB's programs and curl at the other end.</summary>
public class RtcmServiceTests : Station
{
    private const string Site = "55.8064,37.5418,172";

    private readonly int port = EmbeddedBroker.FreePort(0);

    [Fact]
    public void Rtkrcv_takes_the_base_over_NTRIP_and_fixes_the_rover_within_2_cm()
    {
        int[] ports = [.. Enumerable.Range(0, 4).Select(_ => EmbeddedBroker.FreePort(0))];
        (int roverPort, int basePort, int solutionPort, int consolePort) = (ports[0], ports[1], ports[2], ports[3]);
        string shipped = File.ReadAllText(Path.Combine(Needs.Root, "packaging", "examples", "rtkrcv.conf"));
        string config = Regex.Replace(shipped, ":210([234])", used => $":{ports[used.Value[^1] - '2']}");
        PseudoTerminal roverEnd = Own(new PseudoTerminal(PathOf("rover-tty")));
        _ = Port;
        Run("--id", "base", "--passive", "--ntrip", $"{port}", "--site", "35.134707705,136.977577939,104.853")
            .WaitForLog("reading ");
        Run("--id", "rover", "--passive", "--rtcm", $"{roverPort}", "--port", PathOf("rover-tty"), "--state-dir",
            PathOf("rover")).WaitForLog("reading ");
        Own(new Child(Needs.Tool("str2str"), "-s", "0", "-r", "100", "-in", $"ntrip://127.0.0.1:{port}/base", "-out",
            $"tcpsvr://:{basePort}"));
        NetworkStream relayed = Connect(basePort);
        // RTCM has no week, so rtkrcv is shown the day of the capture. The library is loaded as faketime would load
        // it.
        string library = Child.Run(Needs.Tool("faketime"), "now", "printenv", "LD_PRELOAD").Output[0];
        Own(new Child($"LD_PRELOAD={library}", "FAKETIME=@2024-06-24 08:00:00", "DONT_FAKE_MONOTONIC=1", "env", "-C",
            Folder, Needs.Tool("rtkrcv"), "-o",
            Write("rtkrcv.conf", config + "console-passwd=\nmisc-svrcycle=1\n"), "-p", $"{consolePort}"));
        Connect(consolePort).Write("start\r\n"u8);
        using var solutions = new StreamReader(Connect(solutionPort));
        User.Wait("mc149/base/health", "\"rtcmClients\":1");
        User.Wait("mc149/rover/health", "\"rtcmClients\":1");

        // Each pair of epochs waits for a solution, which keeps the two in step. The first may have none.
        var truth = new LocalFrame(35.13469901, 136.97757549, 104.8626);
        var fixedMetres = new List<double>();
        foreach ((int index, (byte[] ofBase, byte[] ofRover)) in EpochsOf("pair/base.nvmx")
            .Zip(EpochsOf("pair/rover.nvmx")).Index())
        {
            Send(ofBase);
            AwaitGlonass(relayed);
            roverEnd.WriteAll(ofRover, CancellationToken.None);
            if (index == 0)
            {
                continue;
            }

            string[] words;
            do
            {
                words = solutions.ReadLine()!.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            }
            while (words is [] or ["%", ..]);
            double[] place = Array.ConvertAll(words[2..5], word => double.Parse(word, CultureInfo.InvariantCulture));
            if (words[5] == "1")
            {
                fixedMetres.Add((new LocalFrame(place[0], place[1], place[2]).Origin - truth.Origin).Length);
            }
        }

        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{fixedMetres.Count} fixed, {fixedMetres.Count(metres => metres <= 0.02)} within 2 cm");
        Assert.InRange(fixedMetres.Count(metres => metres <= 0.02), 270, 301);
    }

    [Fact]
    public void A_new_client_of_NTRIP_2_needs_its_password_and_gets_the_station_and_ephemerides_at_once()
    {
        RunOnline("--passive", "--ntrip", $"{port}", "--ntrip-password-file", Write("users", "\uFEFFme:sesame\r\n"),
            "--site", "35.1347,136.9776,104", "--rtcm-topic");
        Send(Wire.Join(EpochsOf("pair/base.nvmx").Take(3)));
        Assert.Equal(0, User.Wait("mc149/raw/rtcm").Qos);
        string[] curl = [Needs.Tool("curl"), "-s", "-H", "Ntrip-Version: Ntrip/2.0", "-m", "2", "-o", PathOf("got"),
            "-w", "%{http_code}"];
        string Status(string path, string login) =>
            Child.Run([.. curl, "-u", login, $"http://127.0.0.1:{port}/{path}"]).Output[0];

        Assert.Equal(["401", "401", "404", "200"],
            [Status("MC149", "me:x"), Status("MC149", "you:sesame"), Status("x", "me:sesame"), Status("", ":")]);
        Assert.Matches(@"^STR;MC149;MC149;RTCM 3.3;1005[^\n]*;35.13;136.98;[^\n]*;B;N;3000;\r\nENDSOURCETABLE",
            File.ReadAllText(PathOf("got")));
        Assert.Equal("200", Status("MC149", "me:sesame"));
        Assert.Equal([1005, 1033, 1230, 1019, 1020], RtcmFileTests.Types(File.ReadAllBytes(PathOf("got"))).Distinct());
    }

    [Theory]
    [InlineData("", "SOURCE sesame /M", "ICY 200 OK\r\n")]
    [InlineData("me@", "POST /M HTTP/1.1", "HTTP/1.1 200 OK\r\n\r\n")]
    public void A_push_raises_its_alarm_until_the_caster_takes_it(string user, string request, string welcome)
    {
        using var caster = new TcpListener(IPAddress.Loopback, port);
        caster.Start();
        Simulate("--still");
        Run("--site", Site, "--ntrip-push", $"ntrip://{user}127.0.0.1:{port}/M", "--ntrip-push-password-file",
            Write("password", "sesame\n"));
        StreamReader Answer(string answer)
        {
            NetworkStream stream = Own(caster.AcceptTcpClient()).GetStream();
            var reader = new StreamReader(stream, Encoding.Latin1);
            Assert.Equal(request, reader.ReadLine());
            while (reader.ReadLine() != "")
            {
            }

            stream.Write(Encoding.ASCII.GetBytes(answer));
            return reader;
        }

        Answer("ERROR - Bad Password\r\n");
        User.Wait("mc149/event", "\"raised\",\"alarm\":\"ntrip-push-failed\"");
        StreamReader fed = Answer(welcome);
        User.Wait("mc149/event", "\"cleared\",\"alarm\":\"ntrip-push-failed\"");
        if (user != "")
        {
            Assert.Matches("^[0-9a-f]+$", fed.ReadLine());
        }

        Assert.Equal(0xD3, fed.Read());
    }

    [Fact]
    public void Without_ranges_an_alarm_says_so()
    {
        RunOnline("--passive", "--rtcm", $"{port}");
        Send(Wire.NmeaSeconds(9));

        Payload.AssertFitsSchema("health", User.Wait("mc149/health", "no-ranges").Json);
    }

    [Theory]
    [InlineData("--ntrip 0.0.0.0:2101", "ntrip-password-file, or set ntrip-open")]
    [InlineData("--ntrip-push ntrip://me:sesame@127.0.0.1/M", "must not hold a password")]
    [InlineData("--ntrip-push 127.0.0.1:1/M", "needs ntrip-push-password-file")]
    [InlineData("--site survey", "only as a command")]
    public void A_setup_that_would_be_open_or_could_not_work_is_refused(string flags, string cause)
    {
        Result result = Run(flags.Split(' ')).Finish();

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(cause, result.Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("sesame", result.Errors, StringComparison.Ordinal);
    }

    // That message is an epoch's last.
    private static void AwaitGlonass(NetworkStream rtcm)
    {
        byte[] frame = new byte[1029];
        do
        {
            rtcm.ReadExactly(frame, 0, 3);
            rtcm.ReadExactly(frame, 3, (frame[1] << 8) + frame[2] + 3);
        }
        while (RtcmFileTests.Types(frame)[0] != 1087);
    }

    // Each begins at the first measurement after a solution.
    private static IEnumerable<byte[]> EpochsOf(string capture) =>
        Regex.Matches(Encoding.Latin1.GetString(Replayed.Bytes(capture)), "(?s).*?NVMXx.*?(?=NVMX[rie]|\\z)")
            .Select(epoch => Encoding.Latin1.GetBytes(epoch.Value));

    private NetworkStream Connect(int listening)
    {
        TcpClient client = Own(new TcpClient { ReceiveTimeout = 30_000 });
        Assert.True(SpinWait.SpinUntil(() =>
            client.ConnectAsync(IPAddress.Loopback, listening).ContinueWith(_ => client.Connected).Result, 30_000));
        return client.GetStream();
    }
}
