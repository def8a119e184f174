namespace Mc149.Gateway.Local.Rtcm;

/// <summary>
/// Feeds someone else's caster: by NTRIP 2 if the URL has a user name, else by NTRIP 1. It is connected only while
/// there are corrections to send.
/// </summary>
internal sealed class NtripPush : IRtcmOutput, IDisposable
{
    private const int TimeoutMs = 10_000;
    private const int FlowingMs = 5000;
    private const int IdleMs = 30_000;
    private const int LookEveryMs = 200;

    private readonly Uri url;
    private readonly Func<string> password;
    private readonly HostAlarms alarms;
    private readonly CancellationTokenSource stopping = new();
    private volatile RtcmPeer? peer;
    private volatile RtcmWelcome? welcome;
    private long sentMs = long.MinValue / 2;

    public NtripPush(Uri url, Func<string> password, HostAlarms alarms)
    {
        this.url = url;
        this.password = password;
        this.alarms = alarms;
        Failures.StartThread("ntrip-push", Run);
    }

    public int Clients => peer == null ? 0 : 1;

    private string Address => $"{url.Host}:{CasterLink.PortOf(url)}";

    private bool IsVersion2 => url.UserInfo != "";

    private long QuietMs => HostClock.SteadyMs - Volatile.Read(ref sentMs);

    public void Send(byte[] frames, RtcmWelcome? newWelcome)
    {
        welcome = newWelcome ?? welcome;
        Volatile.Write(ref sentMs, HostClock.SteadyMs);
        peer?.Send(frames, welcome);
    }

    public void Dispose() => stopping.Cancel();

    private void Run()
    {
        var backoff = new CasterBackoff();
        for (int waitMs = 0; !stopping.Token.WaitHandle.WaitOne(waitMs);)
        {
            if (QuietMs > FlowingMs)
            {
                waitMs = LookEveryMs;
                continue;
            }

            long workedMs = 0;
            string? cause;
            try
            {
                (cause, workedMs) = Feed();
            }
            catch (Exception failure) when (CasterLink.IsFailure(failure))
            {
                cause = CasterLink.CauseOf(failure);
            }

            peer = null;
            waitMs = backoff.NextMs(workedMs);
            if (cause != null && !stopping.IsCancellationRequested)
            {
                alarms.Raise(
                    Alarm.NtripPushFailed, $"cannot feed the caster at {Address}: {cause}. It is tried again.");
            }
        }
    }

    // The cause is null if the corrections have stopped, which is no fault of the caster.
    private (string? Cause, long WorkedMs) Feed()
    {
        using var patience = new CancellationTokenSource(TimeoutMs);
        using CasterLink caster = CasterLink.OpenAsync(url, patience.Token).GetAwaiter().GetResult();
        CasterAnswer answer = caster.AskAsync(Request(), patience.Token).GetAwaiter().GetResult();
        if (answer.Refusal(url.AbsolutePath[1..]) is { } refusal)
        {
            return (refusal, 0);
        }

        long startMs = HostClock.SteadyMs;
        var ended = new TaskCompletionSource<string?>();
        var link = new TcpClientLink(caster.Socket, (_, why) => ended.TrySetResult(why));
        var opened = new RtcmPeer(link);
        opened.BeginWithNextEpoch(inChunks: IsVersion2);
        link.Start(_ => { }, () => false, RtcmPeer.SendBufferBytes);
        peer = opened;
        while (!ended.Task.Wait(5 * LookEveryMs) && QuietMs < IdleMs && !stopping.IsCancellationRequested)
        {
            // Not before, since a caster may say yes and hang up at once.
            alarms.Clear(Alarm.NtripPushFailed);
        }

        link.Drop(null);
        return (QuietMs > FlowingMs ? null : ended.Task.Result ?? "it hung up", HostClock.SteadyMs - startMs);
    }

    private string Request() => IsVersion2
        ? $"POST {url.AbsolutePath} HTTP/1.1\r\nHost: {Address}\r\nNtrip-Version: Ntrip/2.0\r\n"
            + $"{CasterLink.BasicLogin(url, password())}User-Agent: {NtripCaster.Agent}\r\n"
            + "Content-Type: gnss/data\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n\r\n"
        : $"SOURCE {password()} {url.AbsolutePath}\r\nSource-Agent: {NtripCaster.Agent}\r\n\r\n";
}
