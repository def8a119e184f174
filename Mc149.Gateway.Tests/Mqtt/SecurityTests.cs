using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.RegularExpressions;

namespace Mc149.Gateway.Tests.Mqtt;

public class SecurityTests : Station
{
    private const string Password = "s3cret #é";

    private static readonly string[] Listeners = ["tls", "mutual", "expired", "ws", "wss", "acl"];

    private readonly Dictionary<string, int> ports = Listeners.ToDictionary(name => name, _ => Mosquitto.FreePort());

    [Theory]
    [InlineData("mqtts", "tls", "--ca-file ca.pem")]
    [InlineData("mqtts", "tls", "SSL_CERT_FILE=ca.pem")]
    [InlineData("mqtts", "mutual", "--ca-file ca.pem --cert-file client.pem --key-file client.key")]
    [InlineData("ws", "ws", "")]
    [InlineData("wss", "wss", "--ca-file ca.pem")]
    public void Positions_and_commands_pass(string scheme, string listener, string flags)
    {
        string url = $"{scheme}://127.0.0.1:{ports[listener]}";
        Child gateway = RunOnline([.. Flags(flags), "--passive", "--broker", url]);
        Send(Wire.Nvmx(1));

        Assert.Equal(Wire.TimeOf(1), User.Wait("mc149/position").Json.Text("time"));
        Assert.Equal("true", User.Ask("interval 1").Text("ok"));
        Assert.Equal(0, gateway.Stop().ExitCode);
    }

    [Theory]
    [InlineData("mqtts://127.0.0.1", "tls", "", "TLS failed")]
    [InlineData("mqtts://127.0.0.1", "tls", "--ca-file other.pem", "TLS failed")]
    [InlineData("mqtts://localhost", "tls", "--ca-file ca.pem", "NameMismatch")]
    [InlineData("wss://localhost", "wss", "--ca-file ca.pem", "NameMismatch")]
    [InlineData("mqtts://127.0.0.1", "expired", "--ca-file ca.pem", "NotTimeValid")]
    [InlineData("mqtts://127.0.0.1", "mutual", "--ca-file ca.pem", "client certificate")]
    [InlineData(
        "mqtts://127.0.0.1", "mutual", "--ca-file ca.pem --cert-file expired.pem --key-file expired.key", "expired")]
    [InlineData("mqtt://127.0.0.1", "tls", "", "scheme")]
    [InlineData("mqtt://mast-7@127.0.0.1", "acl", "MC149_PASSWORD=wrong.pem", "not authorized")]
    public void A_wrong_certificate_name_or_password_never_connects(
        string url, string listener, string flags, string cause)
    {
        Child gateway = Run([.. Flags(flags), "--broker", $"{url}:{ports[listener]}"]);

        Assert.Contains(cause, gateway.WaitForLog("cannot connect"), StringComparison.Ordinal);
        Assert.DoesNotContain("wrong.pem", gateway.Stop().Errors, StringComparison.Ordinal);
        Assert.Empty(User.Messages.All);
    }

    [Fact]
    public void The_documented_access_list_lets_a_gateway_do_its_job_and_no_more()
    {
        string passwordFile = Write("password", Password + "\n");
        string[] As(string user) =>
            ["--broker", $"mqtt://{user}@127.0.0.1:{ports["acl"]}", "--password-file", passwordFile];
        string[] asGateway = As("mast-7");
        string[] asOperator = As("operator");
        Simulate();
        Child gateway = Run([.. asGateway, "--id", "mast-7"]);
        Array.ForEach(["status", "health", "position", "time", "sky"], topic => User.Wait("mc149/mast-7/" + topic));

        Assert.Equal(0, Child.RunGateway(["send", .. asOperator, "info"]).ExitCode);
        Result sentByGateway = Child.RunGateway(["send", .. asGateway, "info"]);
        Assert.Contains("NotAuthorized", sentByGateway.Errors, StringComparison.Ordinal);
        User.Request("mc149/cmd", "id denied info", responseTopic: "not/allowed");
        User.Wait("mc149/mast-7/reply", "denied");
        Assert.DoesNotContain("refuse", gateway.Stop().Errors, StringComparison.Ordinal);

        string Doctor(string id) =>
            string.Join('\n', Child.RunGateway(["doctor", "--port", PathOf("none"), .. asGateway, "--id", id]).Output);
        Assert.Contains("ok    broker", Doctor("mast-7"), StringComparison.Ordinal);
        Assert.Contains(
            "FAIL  broker the broker refuses positions on mc149/mast-8/position",
            Doctor("mast-8"),
            StringComparison.Ordinal);

        // Under another's id its positions are refused, and so they are kept.
        Child impostor = Run([.. asGateway, "--id", "mast-8"]);
        impostor.WaitForLog("refuses positions");
        impostor.Stop();
        Assert.DoesNotContain(User.Messages.All, message => message.IsUnder("mc149/mast-8/"));
        Run([.. asGateway, "--id", "mast-7"]);
        User.Wait("mc149/mast-7/position/backlog");
    }

    protected override string MoreBrokerConfig()
    {
        using X509Certificate2 authority = Issue("ca", null, 30);
        Issue("other", null, 30).Dispose();
        Issue("server", authority, 20).Dispose();
        Issue("client", authority, 20).Dispose();
        Issue("expired", authority, -1).Dispose();
        string users = Write("users", $"mast-7:{Password}\noperator:{Password}\n");
        Assert.Equal(0, Child.Run(Needs.Tool("mosquitto_passwd"), "-U", users).ExitCode);
        string documented = File.ReadAllText(Path.Combine(Needs.Root, "packaging", "examples", "mosquitto.acl"));
        string accessList = Write("acl", documented);

        return Listener("tls") + Tls("server")
            + Listener("mutual") + Tls("server") + "require_certificate true\n"
            + Listener("expired") + Tls("expired")
            + Listener("ws") + "protocol websockets\n"
            + Listener("wss") + Tls("server") + "protocol websockets\n"
            + Listener("acl", allowAnonymous: "false") + $"password_file {users}\nacl_file {accessList}\n";
    }

    private string Listener(string name, string allowAnonymous = "true") =>
        $"listener {ports[name]} 127.0.0.1\nsocket_domain ipv4\nallow_anonymous {allowAnonymous}\n";

    private string Tls(string certificate) => $"""
        cafile {PathOf("ca.pem")}
        certfile {PathOf(certificate + ".pem")}
        keyfile {PathOf(certificate + ".key")}

        """;

    private string[] Flags(string text)
    {
        string withPaths = Regex.Replace(text, @"\w+\.(pem|key)", file => PathOf(file.Value));
        return withPaths.Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }

    private X509Certificate2 Issue(string name, X509Certificate2? issuer, int daysLeft)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=" + name, key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(
            issuer == null ? X509BasicConstraintsExtension.CreateForCertificateAuthority() : names.Build());
        DateTimeOffset now = DateTimeOffset.UtcNow;
        X509Certificate2 certificate = issuer == null
            ? request.CreateSelfSigned(now.AddDays(-9), now.AddDays(daysLeft))
            : request.Create(issuer, now.AddDays(-5), now.AddDays(daysLeft), Encoding.ASCII.GetBytes(name));
        Write(name + ".pem", certificate.ExportCertificatePem());
        Write(name + ".key", key.ExportPkcs8PrivateKeyPem());
        return certificate;
    }
}
