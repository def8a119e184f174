using System.Net.Sockets;

namespace Mc149.Gateway.Local.Rtcm;

/// <summary>Feeds someone else's caster: by NTRIP 2 if the URL has a user name, else by NTRIP 1.</summary>
internal sealed class NtripPush : IRtcmOutput, IDisposable
{
    private const int TimeoutMs = 10_000;
    private const int FirstWaitMs = 1000;
    private const int LongestWaitMs = 120_000;
    private const int MostAnswerBytes = 200;

    private readonly Uri url;
    private readonly Func<string> password;
    private readonly HostAlarms alarms;
    private readonly CancellationTokenSource stopping = new();
    private volatile RtcmPeer? peer;
    private volatile RtcmWelcome? welcome;

    public NtripPush(Uri url, Func<string> password, HostAlarms alarms)
    {
        (this.url, this.password, this.alarms) = (url, password, alarms);
        Failures.StartThread("ntrip-push", Run);
    }

    public int Clients => peer == null ? 0 : 1;

    private int Port => url.Port > 0 ? url.Port : 2101;

    private bool IsVersion2 => url.UserInfo != "";

    public void Send(byte[] frames, RtcmWelcome? newWelcome)
    {
        welcome = newWelcome ?? welcome;
        peer?.Send(frames);
    }

    public void Dispose() => stopping.Cancel();

    private static string FirstLineFrom(Socket socket)
    {
        byte[] answer = new byte[MostAnswerBytes];
        int length = 0;
        while (length < answer.Length && socket.Receive(answer.AsSpan(length, 1)) == 1 && answer[length] != '\n')
        {
            length++;
        }

        return Encoding.ASCII.GetString(answer, 0, length).Trim();
    }

    private void Run()
    {
        for (int waitMs = 0; !stopping.Token.WaitHandle.WaitOne(Random.Shared.Next(waitMs / 2, waitMs));)
        {
            long startMs = HostClock.SteadyMs;
            string cause;
            try
            {
                cause = Feed();
            }
            catch (Exception failure) when (failure is SocketException or OperationCanceledException)
            {
                cause = failure is OperationCanceledException ? "it does not answer" : Failures.Cause(failure);
            }

            peer = null;
            waitMs = HostClock.SteadyMs - startMs > LongestWaitMs
                ? FirstWaitMs
                : Math.Clamp(2 * waitMs, FirstWaitMs, LongestWaitMs);
            if (!stopping.IsCancellationRequested)
            {
                alarms.Raise(
                    Alarm.NtripPushFailed, $"cannot feed the caster at {url.Host}:{Port}: {cause}. It is tried again.");
            }
        }
    }

    // Gives why it ended.
    private string Feed()
    {
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { ReceiveTimeout = TimeoutMs };
        using var patience = new CancellationTokenSource(TimeoutMs);
        socket.ConnectAsync(url.IdnHost, Port, patience.Token).AsTask().GetAwaiter().GetResult();
        socket.Send(Encoding.UTF8.GetBytes(Request()));
        string answer = FirstLineFrom(socket);
        if (answer.Split(' ') is not (["OK"] or [_, "200", ..]))
        {
            return answer == "" ? "it hung up" : $"it answered '{answer}'";
        }

        var ended = new TaskCompletionSource<string?>();
        var link = new TcpClientLink(socket, (_, why) => ended.TrySetResult(why));
        var opened = new RtcmPeer(link);
        socket.ReceiveTimeout = 0;
        opened.Begin(welcome, inChunks: IsVersion2);
        link.Start(_ => { }, () => false, RtcmPeer.SendBufferBytes);
        peer = opened;
        alarms.Clear(Alarm.NtripPushFailed);
        using CancellationTokenRegistration stop = stopping.Token.Register(() => link.Drop(null));
        return ended.Task.Result ?? "it hung up";
    }

    private string Request()
    {
        if (!IsVersion2)
        {
            return $"SOURCE {password()} {url.AbsolutePath}\r\nSource-Agent: {NtripCaster.Agent}\r\n\r\n";
        }

        byte[] login = Encoding.UTF8.GetBytes($"{Uri.UnescapeDataString(url.UserInfo)}:{password()}");
        return $"POST {url.AbsolutePath} HTTP/1.1\r\nHost: {url.Host}:{Port}\r\nNtrip-Version: Ntrip/2.0\r\n"
            + $"Authorization: Basic {Convert.ToBase64String(login)}\r\nUser-Agent: {NtripCaster.Agent}\r\n"
            + "Content-Type: gnss/data\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n\r\n";
    }
}
