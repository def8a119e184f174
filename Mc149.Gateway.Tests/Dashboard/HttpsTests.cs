using System.Net;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>With openssl's certificates, and curl for a client.</summary>
public class HttpsTests : DashboardStation
{
    [Fact]
    public void The_page_is_served_under_its_certificate_and_a_renewed_one_needs_no_restart()
    {
        string first = Issue("first");
        File.Copy(first, PathOf("served.pem"));
        Child dashboard = Launch("--tls-cert", PathOf("served.pem"), "--tls-key", PathOf("key.pem"), "--token", "t");
        string url = dashboard.WaitForLog("https://").Split(' ')[^1];

        Assert.Equal(HttpStatusCode.OK, Ask(url, first, "-u", "me:t"));
        Assert.Equal(HttpStatusCode.Unauthorized, Ask(url, first));
        Assert.Equal(HttpStatusCode.OK, Ask(url, first, "-u", "me:t", "-H", "Origin: " + url.TrimEnd('/')));
        Assert.Equal(
            HttpStatusCode.Forbidden, Ask(url + "metrics", first, "-u", "me:t", "-H", "Origin: https://other.test"));

        string second = Issue("second");
        File.Copy(second, PathOf("served.pem"), overwrite: true);
        Assert.Equal(HttpStatusCode.Unauthorized, Ask(url, second));
        Assert.Equal(0, (int)Ask(url, first));
    }

    [Fact]
    public void A_key_of_another_certificate_is_named_at_the_start()
    {
        string first = Issue("first");
        Issue("second");
        Result result = Launch("--tls-cert", first, "--tls-key", PathOf("key.pem")).Finish();

        Assert.NotEqual(0, result.ExitCode);
        Assert.Contains("key.pem", result.Errors, StringComparison.Ordinal);
    }

    private static HttpStatusCode Ask(string url, string authority, params string[] flags)
    {
        string[] curl = [Needs.Tool("curl"), "-s", "--noproxy", "*", "-o", "/dev/null", "-w", "%{http_code}"];
        return Enum.Parse<HttpStatusCode>(Child.Run([.. curl, "--cacert", authority, .. flags, url]).Output[0]);
    }

    private string Issue(string name)
    {
        Result result = Child.Run(
            Needs.Tool("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=" + name,
            "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", PathOf("key.pem"), "-out", PathOf(name + ".pem"));
        Assert.True(result.ExitCode == 0, result.Errors);
        return PathOf(name + ".pem");
    }
}
