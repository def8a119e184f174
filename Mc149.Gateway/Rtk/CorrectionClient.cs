using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Local.Rtcm;

namespace Mc149.Gateway.Rtk;

/// <summary>Keeps a connection to a caster or a TCP port, and hands on what comes.</summary>
internal sealed class CorrectionClient : IDisposable
{
    private const int AnswerMs = 15_000;
    private const int TableMs = 30_000;
    private const int SilenceMs = 45_000;
    private const int GgaEveryMs = 10_000;
    private const int LookEveryMs = 200;

    private static readonly NmeaWriter GgaWriter = new("GP");

    private readonly RemoteBase source;
    private readonly BaseInbox inbox;
    private readonly CancellationTokenSource stopping = new();
    private volatile EpochReport? believed;
    private SourceTable? table;

    public CorrectionClient(RemoteBase source, BaseInbox inbox)
    {
        this.source = source;
        this.inbox = inbox;
        Failures.StartThread("corrections", Run);
    }

    /// <summary>The rover's place, for a caster that asks for it. Null while none is believed.</summary>
    public EpochReport? Believed
    {
        set => believed = value;
    }

    /// <summary>Whether the caster asks where the rover is. No other is told.</summary>
    public bool WantsPlace => source.SendsGga || table is { AsksForPlace: true };

    public string Address => $"{source.Url.Host}:{CasterLink.PortOf(source.Url)}";

    private bool IsCaster => source.Url.Scheme != "tcp";

    private string HintIfNothingCame => (IsCaster, WantsPlace) switch
    {
        (false, _) => " (a caster needs ntrip://)",
        (true, false) => " (if it needs the rover's place, set corrections-gga)",
        _ => "",
    };

    public void Dispose() => stopping.Cancel();

    private static byte[] Gga(EpochReport fix)
    {
        var sentence = new ArrayBufferWriter<byte>();
        GgaWriter.Write(sentence, fix, [], Sentences.Gga);
        return sentence.WrittenSpan.ToArray();
    }

    private void Run()
    {
        var backoff = new CasterBackoff();
        for (int waitMs = 0; !stopping.Token.WaitHandle.WaitOne(waitMs);)
        {
            long startMs = HostClock.SteadyMs;
            string cause;
            try
            {
                cause = ListenAsync().GetAwaiter().GetResult();
            }
            catch (Exception failure) when (CasterLink.IsFailure(failure))
            {
                cause = CasterLink.CauseOf(failure);
            }

            inbox.Problem = $"no corrections come from {Address}: {cause}.";
            waitMs = backoff.NextMs(workedMs: inbox.LastEpochMs - startMs);
        }
    }

    // Gives why it ended.
    private async Task<string> ListenAsync()
    {
        if (IsCaster && table == null)
        {
            table = await ReadTableAsync();
        }

        while (WantsPlace && believed == null)
        {
            await Task.Delay(LookEveryMs, stopping.Token);
        }

        using CancellationTokenSource patience = Patience(AnswerMs);
        using CasterLink link = await OpenAsync(patience.Token);
        if (IsCaster)
        {
            string request = Request(source.Url.PathAndQuery, WantsPlace ? believed : null);
            CasterAnswer answer = await link.AskAsync(request, patience.Token);
            if (answer.Refusal(source.Mount) is { } refusal)
            {
                return answer.LacksMount ? refusal + table!.Hint : refusal;
            }
        }

        inbox.DoubtPlace();
        using CancellationTokenSource ending = Patience(Timeout.Infinite);
        Task telling = WantsPlace ? TellPlaceAsync(link, ending.Token) : Task.CompletedTask;
        long connectedMs = HostClock.SteadyMs;
        try
        {
            string cause = await ReadAsync(link);
            return inbox.LastEpochMs < connectedMs ? cause + HintIfNothingCame : cause;
        }
        finally
        {
            if (inbox.LastEpochMs < connectedMs)
            {
                // The table may have changed, or may not have been had.
                table = null;
            }

            await ending.CancelAsync();
            await telling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<string> ReadAsync(CasterLink link)
    {
        byte[] buffer = new byte[4096];
        long startMs = HostClock.SteadyMs;
        long bytes = 0;
        using CancellationTokenSource patience = Patience(SilenceMs);
        try
        {
            while (await link.ReadAsync(buffer, patience.Token) is > 0 and int count)
            {
                bytes += count;
                if (!inbox.Add(buffer.AsSpan(0, count)))
                {
                    await Task.Delay(LookEveryMs, patience.Token);
                }

                // Only observations keep the connection, not any bytes.
                if (inbox.LastEpochMs >= startMs)
                {
                    startMs = inbox.LastEpochMs + 1;
                    inbox.Problem = null;
                    bytes = 0;
                    patience.CancelAfter(SilenceMs);
                }
            }

            return "it hung up";
        }
        catch (OperationCanceledException)
        {
            return bytes == 0 ? "it sends nothing" : "it sends no whole, new epoch of GPS or GLONASS in RTCM 3";
        }
    }

    private async Task TellPlaceAsync(CasterLink link, CancellationToken ending)
    {
        while (true)
        {
            EpochReport? fix = believed;
            if (fix != null)
            {
                await link.WriteAsync(Gga(fix), ending);
            }

            await Task.Delay(fix == null ? LookEveryMs : GgaEveryMs, ending);
        }
    }

    private async Task<SourceTable> ReadTableAsync()
    {
        var read = new SourceTable(source.Mount);
        using CancellationTokenSource patience = Patience(AnswerMs);
        using CasterLink link = await OpenAsync(patience.Token);
        try
        {
            byte[] buffer = new byte[4096];
            CasterAnswer answer = await link.AskAsync(Request("/", fix: null), patience.Token);
            bool isTable = answer.IsOk && !answer.Status.StartsWith("ICY", StringComparison.Ordinal);
            patience.CancelAfter(TableMs);
            while (isTable && !read.IsDone && await link.ReadAsync(buffer, patience.Token) is > 0 and int count)
            {
                read.Add(buffer.AsSpan(0, count));
            }
        }
        catch (Exception failure) when (CasterLink.IsFailure(failure))
        {
            // A caster with no table may still serve its mount point.
        }

        return read;
    }

    private async Task<CasterLink> OpenAsync(CancellationToken patience)
    {
        CasterLink link = await CasterLink.OpenAsync(source.Url, patience);
        try
        {
            if (source.Url.Scheme == "ntrips")
            {
                await link.StartTlsAsync(source.Url.IdnHost, source.Authorities, patience);
            }

            return link;
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    // A caster of NTRIP 1 passes over the lines of NTRIP 2, and answers in its own way.
    private string Request(string path, EpochReport? fix)
    {
        bool hasLogin = source.Url.UserInfo != "" || source.Password != null;
        string login = hasLogin ? CasterLink.BasicLogin(source.Url, source.Password?.Invoke() ?? "") : "";
        string place = fix == null ? "" : $"Ntrip-GGA: {Encoding.ASCII.GetString(Gga(fix))}";
        return $"GET {path} HTTP/1.1\r\nHost: {Address}\r\nNtrip-Version: Ntrip/2.0\r\n"
            + $"User-Agent: {NtripCaster.Agent}\r\n{login}{place}Connection: close\r\n\r\n";
    }

    private CancellationTokenSource Patience(int ms)
    {
        var patience = CancellationTokenSource.CreateLinkedTokenSource(stopping.Token);
        patience.CancelAfter(ms);
        return patience;
    }
}
