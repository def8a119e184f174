using System.Net.Http.Headers;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>Why a message was not taken. Nothing in it comes from the URL or the answer's body.</summary>
/// <param name="Cause">A word for a metric's label.</param>
/// <param name="Words">To follow the target's name.</param>
/// <param name="Status">Of the answer, if there was one.</param>
/// <param name="RetryAfterMs">The pause that it asked for.</param>
internal sealed record PostFailure(string Cause, string Words, int? Status = null, long RetryAfterMs = 0);

/// <summary>Makes the requests to one target, a few at a time, each within a time limit.</summary>
internal sealed class HttpPoster(ForwardTarget target) : IDisposable
{
    private const int MostAtOnce = 16;
    private const int TimeoutSeconds = 10;

    private readonly SemaphoreSlim slots = new(MostAtOnce);

    // A redirect would turn the POST into a GET, or take the secret elsewhere.
    private readonly HttpClient client = new(new SocketsHttpHandler
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        UseProxy = !target.IsLoopback,
        ConnectTimeout = TimeSpan.FromSeconds(TimeoutSeconds),
        PooledConnectionLifetime = TimeSpan.FromMinutes(10),
    })
    {
        Timeout = TimeSpan.FromSeconds(TimeoutSeconds),
        DefaultRequestHeaders = { UserAgent = { new ProductInfoHeaderValue("mc149", Product.Version) } },
    };

    /// <summary>Null if it was taken.</summary>
    /// <param name="message">As it is stored.</param>
    /// <param name="stop">Ends the wait for its turn, but not a request that has begun.</param>
    public async Task<PostFailure?> PostAsync(string message, CancellationToken stop)
    {
        await slots.WaitAsync(stop);
        try
        {
            using HttpRequestMessage request = target.RequestFor(message);
            using HttpResponseMessage answer =
                await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, CancellationToken.None);
            return answer.IsSuccessStatusCode ? null : FailureOf(answer);
        }
        catch (OperationCanceledException)
        {
            return new PostFailure("timeout", $"does not answer within {TimeoutSeconds} s");
        }
        catch (HttpRequestException failure)
        {
            return FailureOf(failure);
        }
        finally
        {
            slots.Release();
        }
    }

    public void Dispose() => client.Dispose();

    private static PostFailure FailureOf(HttpResponseMessage answer)
    {
        int status = (int)answer.StatusCode;
        RetryConditionHeaderValue? retry = answer.Headers.RetryAfter;
        TimeSpan pause = retry?.Delta ?? (retry?.Date - DateTimeOffset.UtcNow) ?? TimeSpan.Zero;
        return new PostFailure($"http-{status}", $"answers with HTTP {status}", status, (long)pause.TotalMilliseconds);
    }

    private static PostFailure FailureOf(HttpRequestException failure) => failure.HttpRequestError switch
    {
        HttpRequestError.NameResolutionError => new("unreachable", "has a host name that cannot be found"),
        HttpRequestError.ConnectionError => new("unreachable", $"cannot be reached: {Failures.Cause(failure)}"),
        HttpRequestError.SecureConnectionError => new("tls", $"fails in TLS: {Failures.Cause(failure)}"),
        _ => new("broken", "breaks off, or does not speak HTTP"),
    };
}
