using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Mc149.Gateway.Cli.Demo;
using Mc149.Gateway.Receiver.Serial;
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
        int roverPort = ports[0];
        int basePort = ports[1];
        int solutionPort = ports[2];
        int consolePort = ports[3];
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
        foreach ((int index, (byte[] ofBase, byte[] ofRover)) in CaptureEpochs.Of("pair/base.nvmx")
            .Zip(CaptureEpochs.Of("pair/rover.nvmx")).Index())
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
    public void A_new_client_of_NTRIP_2_needs_its_password()
    {
        RunOnline("--passive", "--ntrip", $"{port}", "--ntrip-password-file", Write("users", "\uFEFFme:sesame\r\n"),
            "--site", "35.1347,136.9776,104", "--rtcm-topic");
        Send(Wire.Join(CaptureEpochs.Of("pair/base.nvmx").Take(3)));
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
    }

    [Fact]
    public void The_station_comes_with_the_next_epoch_and_an_emptied_password_file_lets_no_one_in()
    {
        byte[][] epochs = CaptureEpochs.Of("pair/base.nvmx");
        Child gateway = RunOnline("--passive", "--ntrip", $"{port}", "--ntrip-password-file", Write("users", "sesame"),
            "--site", "35.1347,136.9776,104", "--rtcm-topic");
        Send(Wire.Join(epochs[..3]));
        WaitUntilAllIsRead();
        byte[] received = new byte[1 << 16];
        (NetworkStream Stream, string Answer) LogIn()
        {
            NetworkStream stream = Connect(port);
            stream.Write("GET /MC149 HTTP/1.0\r\nAuthorization: Basic bWU6c2VzYW1l\r\n\r\n"u8);
            return (stream, Encoding.Latin1.GetString(received, 0, stream.Read(received)));
        }

        (NetworkStream client, string answer) = LogIn();
        Assert.Equal("ICY 200 OK\r\n", answer);
        User.Wait("mc149/health", "\"rtcmClients\":1");
        Assert.False(client.DataAvailable);
        Send(epochs[3]);
        int[] types = RtcmFileTests.Types(received[..client.ReadAtLeast(received, 1000)]);
        Assert.Equal([1005, 1008, 1033, 1230, 1019, 1020], types.Distinct().Take(6));

        Write("users", "\n");
        Assert.StartsWith("HTTP/1.0 401", LogIn().Answer, StringComparison.Ordinal);
        gateway.WaitForLog("no one gets in");
        gateway.WaitForLog("is dropped: its login is no longer in the password file");
    }

    [Theory]
    [InlineData("136.97758", false)]
    [InlineData("136.97778", true)]
    public void A_base_whose_site_is_eighteen_metres_aside_raises_an_alarm(string longitude, bool isWrong)
    {
        RunOnline("--passive", "--rtcm-topic", "--site", $"35.1347077,{longitude},104.853");

        Send(Wire.Join(CaptureEpochs.Of("pair/base.nvmx")[..120]));
        WaitUntilAllIsRead();

        Assert.Equal(isWrong, User.Ask("doctor").ToJsonString().Contains("site-place", StringComparison.Ordinal));
    }

    [Fact]
    public void Doctor_tells_of_a_base_without_a_height()
    {
        RunOnline("--passive", "--rtcm-topic", "--site", "35.1347,136.9776");

        User.Publish("mc149/cmd", "doctor");

        User.Wait("mc149/reply", "no rover can use them");
    }

    [Fact]
    public void A_push_waits_for_corrections_and_takes_a_source_table_for_a_refusal()
    {
        using var caster = new TcpListener(IPAddress.Loopback, port);
        caster.Start();
        Child gateway = RunOnline("--passive", "--ntrip-push", $"127.0.0.1:{port}/M", "--ntrip-push-password-file",
            Write("password", "sesame"));
        WaitUntilAllIsRead();
        Assert.False(caster.Pending());

        Send(Wire.Join(CaptureEpochs.Of("pair/base.nvmx")[..3]));
        Own(caster.AcceptTcpClient()).GetStream().Write("SOURCETABLE 200 OK\r\n\r\nENDSOURCETABLE\r\n"u8);

        gateway.WaitForLog("it has no mount point M");
        User.Wait("mc149/health", "ntrip-push-failed");
    }

    [Theory]
    [InlineData("104.853", false)]
    [InlineData("67", true)]
    [InlineData("150.9", true)]
    public void A_height_that_the_fixes_contradict_raises_an_alarm_within_two_minutes(string height, bool isWrong)
    {
        string capture = Write("base", Wire.Join(CaptureEpochs.Of("pair/base.nvmx")[..120]));

        Result result = Child.RunGateway("decode", "--events", "--site", $"35.1347077,136.9775779,{height}", capture);

        Assert.Equal(isWrong ? ["site-height"] : [], result.Json.Texts("alarm"));
    }

    [Theory]
    [InlineData("", "SOURCE sesame /M", "ICY 200 OK\r\n")]
    [InlineData("me@", "POST /M HTTP/1.1", "HTTP/1.1 200 OK\r\n\r\n")]
    public void A_push_feeds_the_caster_and_waits_ten_seconds_after_a_no(string user, string request, string welcome)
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

        long startMs = Environment.TickCount64;
        if (user == "")
        {
            Answer("ERROR - Bad Password\r\n");
            User.Wait("mc149/event", "\"raised\",\"alarm\":\"ntrip-push-failed\"");
        }

        StreamReader fed = Answer(welcome);
        if (user == "")
        {
            Assert.InRange(Environment.TickCount64 - startMs, 10_000, long.MaxValue);
            User.Wait("mc149/event", "\"cleared\",\"alarm\":\"ntrip-push-failed\"");
        }
        else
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

    [Fact]
    public void So_it_does_while_the_module_sends_no_ephemerides()
    {
        byte[][] frames = [.. new Gnss.Tampering("pair/base.nvmx").Epochs.Take(70).SelectMany(epoch => epoch)];
        RunOnline("--passive", "--rtcm", $"{port}");

        Send(Wire.Join(frames.Where(frame => frame[4] is not ((byte)'i' or (byte)'e'))));

        User.Wait("mc149/event", "no-ranges");
    }

    [Theory]
    [InlineData("--ntrip 0.0.0.0:2101", "ntrip-password-file, or set ntrip-open")]
    [InlineData("--ntrip-push ntrip://me:sesame@127.0.0.1/M", "must not hold a password")]
    [InlineData("--ntrip-push 127.0.0.1:1/M", "needs ntrip-push-password-file")]
    [InlineData("--corrections ntrip://me@example.org:sesame@127.0.0.1/M", "must not hold a password")]
    [InlineData("--corrections tcp://127.0.0.1", "tcp://HOST:PORT or gateway:ID")]
    [InlineData("--id base --corrections gateway:base", "must not be this gateway's own")]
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

    private NetworkStream Connect(int listening)
    {
        TcpClient client = Own(new TcpClient { ReceiveTimeout = 30_000 });
        Assert.True(SpinWait.SpinUntil(() =>
            client.ConnectAsync(IPAddress.Loopback, listening).ContinueWith(_ => client.Connected).Result, 30_000));
        return client.GetStream();
    }
}
