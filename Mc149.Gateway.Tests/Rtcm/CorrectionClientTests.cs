using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Rtk;

namespace Mc149.Gateway.Tests.Rtcm;

/// <summary>The client against a made-up caster, which answers as casters are known to.</summary>
public class CorrectionClientTests : Scratch
{
    private const string Table = "SOURCETABLE 200 OK\r\n\r\nSTR;North;;\r\nSTR;South;;\r\nENDSOURCETABLE\r\n";

    private readonly BaseInbox inbox = new();
    private readonly TcpListener caster;
    private X509Certificate2? certificate;

    public CorrectionClientTests()
    {
        caster = Own(new TcpListener(IPAddress.Loopback, 0));
        caster.Start();
    }

    [Theory]
    [InlineData("ICY 200 OK\r\n", false)]
    [InlineData("ICY 200 OK\r\n\r\n", false)]
    [InlineData("ICY 200 OK\r\nServer: any\r\n", false)]
    [InlineData("ICY 200 OK\r\nServer: any\r\nTransfer-Encoding: chunked\r\n\r\n", true)]
    [InlineData("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n", true)]
    public void Each_form_of_answer_gives_the_observations(string header, bool isChunked)
    {
        Connect("ntrip", "North");
        Answer(Table);

        SendObservations(Answer(header).Stream, isChunked);

        WaitUntil(() => inbox.Station.Epochs >= 290);
    }

    [Fact]
    public void A_wrong_mount_point_is_told_with_those_that_there_are()
    {
        Connect("ntrip", "West");
        Answer(Table);
        Answer(Table);

        WaitUntil(() => inbox.Problem != null);

        Assert.EndsWith("no mount point West; its table lists North, South.", inbox.Problem, StringComparison.Ordinal);
    }

    [Fact]
    public void The_place_goes_to_a_caster_that_does_not_ask_if_the_user_says_so()
    {
        Connect("ntrip", "North", sendsGga: true).Believed = new EpochReport { Place = (35, 137) };

        Assert.DoesNotContain("GGA", Answer(Table).Request, StringComparison.Ordinal);
        Assert.Contains("Ntrip-GGA: $GPGGA", Answer("ICY 200 OK\r\n").Request, StringComparison.Ordinal);
    }

    [Fact]
    public void Under_TLS_the_observations_come_if_the_authority_is_known()
    {
        certificate = SelfSigned();
        Connect("ntrips", "North", authorities: [certificate]);
        Answer(Table);

        SendObservations(Answer("HTTP/1.1 200 OK\r\n\r\n").Stream, isChunked: false);

        WaitUntil(() => inbox.Station.Epochs >= 290);
    }

    [Fact]
    public void Under_TLS_an_unknown_authority_is_named_and_gets_no_request()
    {
        certificate = SelfSigned();
        Connect("ntrips", "North");

        Assert.Equal("", RequestOrNothing());

        WaitUntil(() => inbox.Problem != null);
        Assert.Contains("corrections-ca-file", inbox.Problem, StringComparison.Ordinal);
    }

    private static void WaitUntil(Func<bool> holds) => Assert.True(SpinWait.SpinUntil(holds, 60_000));

    private static void SendObservations(Stream stream, bool isChunked)
    {
        foreach (byte[] piece in BaseInputTests.Epochs.SelectMany(epoch => epoch.Frames).Chunk(150))
        {
            stream.Write(isChunked ? [.. Encoding.ASCII.GetBytes($"{piece.Length:x}\r\n"), .. piece, 13, 10] : piece);
        }
    }

    private X509Certificate2 SelfSigned()
    {
        using var key = ECDsa.Create();
        var request = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256);
        return Own(request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1)));
    }

    private CorrectionClient Connect(
        string scheme, string mount, bool sendsGga = false, X509Certificate2Collection? authorities = null)
    {
        var url = new Uri($"{scheme}://{caster.LocalEndpoint}/{mount}");
        return Own(new CorrectionClient(new RemoteBase(url, null, authorities) { SendsGga = sendsGga }, inbox));
    }

    // The client may hang up during the handshake, or just after it.
    private string RequestOrNothing()
    {
        try
        {
            return Answer("").Request;
        }
        catch (Exception failure) when (failure is IOException or AuthenticationException)
        {
            return "";
        }
    }

    private (Stream Stream, string Request) Answer(string text)
    {
        Stream stream = Own(caster.AcceptTcpClient()).GetStream();
        if (certificate != null)
        {
            SslStream tls = Own(new SslStream(stream));
            tls.AuthenticateAsServer(certificate);
            stream = tls;
        }

        return (stream, MadeUpCaster.Answer(stream, text).Request);
    }
}
