using System.Net;
using System.Net.Sockets;
using Mc149.Gateway.Cli.Commands;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Dashboard.Web;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Gateway.Tests.Dashboard;

public class AccessTests : DashboardStation
{
    private const string Rate = """{"rate":10}""";

    private static readonly string[] Paths =
    [
        "", "main.js", "metrics", "api/setup", "api/fleet", "api/events", "api/history?id=a", "api/timeline",
        "api/track.gpx?id=a", "api/track.geojson?id=a", "api/track.csv?id=a&from=2026-01-01", "missing",
    ];

    [Fact]
    public void Another_site_can_neither_read_nor_command()
    {
        Site site = ServeWith("mc149/a", "--allow-host", "Fleet.example");
        string[] foreign =
        [
            "Host: evil.example", "Host: localhost.evil.example", "Host: 127.0.0.1.evil.example", "Host: 192.0.2.1",
            "Origin: http://evil.example", "Origin: null", "Origin: http://127.0.0.1:1",
            "Referer: http://evil.example/", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site",
        ];
        foreach (string header in foreign)
        {
            // The page's own files hold nothing of the fleet, so a link may open them.
            int openFiles = header.StartsWith("Host", StringComparison.Ordinal) ? 0 : 2;
            Assert.All(
                Paths[..openFiles], path => Assert.Equal(HttpStatusCode.OK, site.Ask(path, null, header).Status));
            Assert.All(
                Paths[openFiles..],
                path => Assert.Equal(HttpStatusCode.Forbidden, site.Ask(path, null, header).Status));
            Assert.Equal(HttpStatusCode.Forbidden, site.Ask("api/command?id=a", Rate, header).Status);
        }

        HttpStatusCode asText = site.Ask("api/command?id=a", Rate, "Content-Type: text/plain").Status;
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, asText);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, site.Ask("api/command?id=a").Status);
        string[] own = ["Host: localhost:9", "Host: [::1]", "Host: fleet.example", "Origin: " + site.Url.TrimEnd('/')];
        Assert.All(own, header => Assert.Equal(HttpStatusCode.OK, site.Ask("metrics", null, header).Status));
        User.Publish("end", "end");
        User.Wait("end");
        Assert.Empty(User.On("mc149/a/cmd"));
    }

    [Fact]
    public void With_a_token_every_route_needs_it_and_it_is_never_logged()
    {
        Child dashboard = Launch("--token-file", Write("token", "\uFEFFopen:sesame\r\n"));
        Site site = Own(new Site(dashboard.WaitForLog("http://")));

        Assert.All(Paths, path => Assert.Equal(HttpStatusCode.Unauthorized, site.Ask(path).Status));
        foreach (string wrong in (string[])["Bearer open", "Bearer", "Basic !", "Basic Og=="])
        {
            HttpStatusCode status = site.Ask("api/command?id=a", Rate, "Authorization: " + wrong).Status;
            Assert.Equal(HttpStatusCode.Unauthorized, status);
        }

        Assert.Equal(HttpStatusCode.OK, site.Ask("metrics", null, "Authorization: Bearer open:sesame").Status);
        string pair = Convert.ToBase64String("me:open:sesame"u8);
        Assert.Equal(HttpStatusCode.OK, site.Ask("", null, "Authorization: Basic " + pair).Status);
        Assert.DoesNotContain("sesame", dashboard.Stop().Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("dashboard --listen 0.0.0.0:0", "--token-file FILE or --read-only")]
    [InlineData("demo --listen [::]:0", "--token-file FILE or --read-only")]
    [InlineData("dashboard --tls-key key.pem", "needs tls-cert too")]
    [InlineData("dashboard --keep-days 0", "must be 0.001 to 36500 days")]
    [InlineData("dashboard --token ", "--token is empty")]
    [InlineData("demo --token-file ", "--token-file is empty")]
    [InlineData("dashboard --tls-cert ", "--tls-cert is empty")]
    [InlineData("dashboard --listen 8149", "HOST:PORT")]
    [InlineData("dashboard --listen 127.0.0.1:99999", "HOST:PORT")]
    [InlineData("dashboard --token-file /dev/null", "one line")]
    [InlineData("dashboard --tiles https://tiles.example/map.png", "{z}/{x}/{y}")]
    [InlineData("dashboard --allow-host http://fleet.example", "host names")]
    public void Bad_usage_names_the_remedy(string words, string remedy)
    {
        Result result = Child.RunGateway(words.Split(' '));

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(remedy, result.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("read-only", "true")]
    [InlineData("token", "sesame")]
    public void Either_guard_allows_listening_beyond_loopback(string flag, string value)
    {
        static Setting Named(string name) => DashboardCommand.PageFlags.Single(known => known.Name == name);
        var flags = new Dictionary<Setting, GivenValue>
        {
            [Named("listen")] = new("0.0.0.0:80", "listen"),
            [Named(flag)] = new(value, flag),
        };

        Assert.Equal(new IPEndPoint(IPAddress.Any, 80), DashboardCommand.Read(new UserSettings(flags), 0).Listen);
    }

    [Fact]
    public void A_read_only_dashboard_refuses_commands()
    {
        Site site = ServeWith("mc149/a", "--read-only");

        Assert.Equal(HttpStatusCode.Forbidden, site.Ask("api/command?id=a", Rate).Status);
    }

    [Fact]
    public void A_taken_port_is_a_failure_with_a_remedy()
    {
        Result result = Launch("--listen", $"127.0.0.1:{Broker.Port}").Finish();

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("Choose another address or port with --listen", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_command_gets_its_own_reply_and_reaches_the_whole_fleet_only_on_request()
    {
        User.Publish("mc149/status", "online", retain: true);
        Site site = ServeWith("mc149/a");
        site.WaitFor("\"id\":\"a\"");
        Assert.Equal(HttpStatusCode.Conflict, site.Ask("api/command?id=", Rate).Status);
        Assert.Equal(HttpStatusCode.NotFound, site.Ask("api/command?id=%23", Rate).Status);
        string[] bad = ["", "[]", "{}", "{\"a\":1,\"a\":2}", "{\"a\":\"\\ud800\"}"];
        Assert.All(bad, body => Assert.Equal(HttpStatusCode.BadRequest, site.Ask("api/command?id=a", body).Status));

        Task<string> answer = Task.Run(() => site.Ask("api/command?id=&all=true", Rate).Text);
        JsonNode name = User.Wait("mc149/cmd", "\"rate\":10").Json["id"]!;
        User.Publish("mc149/a/reply", $$"""{"id":"{{name}}","ok":true}""");
        User.Publish("mc149/reply", """{"id":7,"ok":true}""");
        User.Publish("mc149/reply", $$"""{"id":"{{name}}","ok":false,"error":"busy","message":"later"}""");

        Assert.Equal("""{"ok":false,"error":"busy","message":"later"}""", await answer);
    }

    [Fact]
    public void Requests_and_streams_are_bounded_and_idle_clients_hold_up_nobody()
    {
        Site site = Serve();
        string? Send(string text)
        {
            NetworkStream stream = Own(new TcpClient("127.0.0.1", new Uri(site.Url).Port)).GetStream();
            stream.Write(Encoding.ASCII.GetBytes(text));
            bool isWhole = text.EndsWith("\r\n\r\n", StringComparison.Ordinal);
            return isWhole ? new StreamReader(stream).ReadLine()?[9..12] : null;
        }

        Send("GET / HT");
        Assert.Equal("400", Send("nonsense\r\n\r\n"));
        Assert.Equal("403", Send("GET / HTTP/1.0\r\n\r\n"));
        Assert.Equal("400", Send("GET / HTTP/1.1\r\nHost: localhost\r\nHost: evil.example\r\n\r\n"));
        Assert.Equal("431", Send($"GET / HTTP/1.1\r\nHost: localhost\r\nCookie: {new string('a', 20_000)}\r\n\r\n"));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, site.Ask("api/command?id=a", new string(' ', 5000)).Status);

        // The place is taken as the first event is written, just after the head.
        const string Follow = "GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n";
        string?[] streams = [.. Enumerable.Repeat(Follow, 2 * EventStreams.MaxStreams).Select(Send)];
        Assert.All(streams[..EventStreams.MaxStreams], status => Assert.Equal("200", status));
        Assert.Equal("503", streams[^1]);
        Assert.Contains("mc149_dashboard_messages_total 0", site.Get("metrics"), StringComparison.Ordinal);
    }

    [Fact]
    public void An_empty_variable_is_refused_and_the_demo_heeds_its_guards_and_names_them()
    {
        Result empty = Child.Run(["MC149_TOKEN=", .. Child.Mc149, "dashboard"]);
        string[] guards = ["MC149_TOKEN_FILE=" + Write("token", "sesame"), "MC149_READ_ONLY=true"];
        Child demo =
            Own(new Child([.. guards, .. Child.Mc149, "demo", "--broker-port", "0", "--listen", "127.0.0.1:0"]));

        Assert.Contains("MC149_TOKEN is empty", empty.Errors, StringComparison.Ordinal);
        string first = demo.Output.Wait(_ => true);
        Assert.Contains("guarded by a token, read-only", first, StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.Unauthorized, Own(new Site(first)).Ask("metrics").Status);
    }
}
