using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>Kestrel, with a bound on everything. It reads no configuration and leaves signals to the program.</summary>
internal sealed class WebServer : IDisposable
{
    private const int MaxConnections = 256;
    private const int MaxHeadBytes = 16 * 1024;
    private const int MaxBodyBytes = 1024;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly WebApplication application;
    private readonly Func<HttpContext, Task<HttpAnswer>> answer;
    private readonly RecurringFault fault;

    public WebServer(DashboardSettings settings, Func<HttpContext, Task<HttpAnswer>> answer, Log log)
    {
        this.answer = answer;
        fault = new RecurringFault(log);
        var options = new WebApplicationOptions { ContentRootPath = "/" };
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(options);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Configure(kestrel, settings));
        builder.Services.AddSingleton<IHostLifetime>(new NoLifetime());
        application = builder.Build();
        application.Run(ServeAsync);
        try
        {
            application.StartAsync().GetAwaiter().GetResult();
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            string cause = failure.GetBaseException().Message;
            const string Advice = "Choose another address or port with --listen.";
            throw new FailureException($"cannot listen on {settings.Listen}: {cause}. {Advice}");
        }

        IPAddress address = settings.Listen.Address;
        bool isAny = address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);
        var bound = new Uri(application.Urls.First());
        Url = $"{bound.Scheme}://{new IPEndPoint(isAny ? IPAddress.Loopback : address, bound.Port)}/";
    }

    public string Url { get; }

    // Streams never end by themselves, so there is nothing to wait for.
    public void Dispose()
    {
        application.StopAsync(new CancellationToken(canceled: true)).GetAwaiter().GetResult();
        ((IDisposable)application).Dispose();
    }

    private static void Configure(KestrelServerOptions kestrel, DashboardSettings settings)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxConcurrentConnections = MaxConnections;
        kestrel.Limits.MaxRequestLineSize = kestrel.Limits.MaxRequestHeadersTotalSize = MaxHeadBytes;
        kestrel.Limits.MaxRequestBufferSize = 4 * MaxHeadBytes;
        kestrel.Limits.MaxRequestBodySize = MaxBodyBytes;
        kestrel.Limits.KeepAliveTimeout = kestrel.Limits.RequestHeadersTimeout = Patience;
        kestrel.Listen(settings.Listen, port =>
        {
            port.Protocols = HttpProtocols.Http1;
            if (settings.Certificate is { } certificate)
            {
                port.UseHttps(new TlsHandshakeCallbackOptions
                {
                    OnConnection = _ => ValueTask.FromResult(Presenting(certificate)),
                });
            }
        });
    }

    private static SslServerAuthenticationOptions Presenting(ServerCertificate certificate) =>
        new() { ServerCertificateContext = certificate.Current() };

    // A client that stops reading loses its connection, and holds up nobody else.
    private static async Task WriteAsync(HttpContext context, ReadOnlyMemory<byte> bytes)
    {
        const int SliceBytes = 64 * 1024;
        for (int at = 0; at < bytes.Length; at += SliceBytes)
        {
            using var deadline = new CancellationTokenSource(Patience);
            ReadOnlyMemory<byte> slice = bytes.Slice(at, Math.Min(SliceBytes, bytes.Length - at));
            await context.Response.Body.WriteAsync(slice, deadline.Token);
            context.RequestAborted.ThrowIfCancellationRequested();
        }
    }

    private static async Task SendAsync(HttpContext context, HttpAnswer reply)
    {
        reply.WriteHead(context.Response);
        if (HttpMethods.IsHead(context.Request.Method))
        {
            return;
        }

        await WriteAsync(context, reply.Body);
        await foreach (ReadOnlyMemory<byte> part in reply.Stream ?? AsyncEnumerable.Empty<ReadOnlyMemory<byte>>())
        {
            await WriteAsync(context, part);
        }
    }

    private async Task ServeAsync(HttpContext context)
    {
        try
        {
            await SendAsync(context, await answer(context));
        }
        catch (HttpRefusal refusal) when (!context.Response.HasStarted)
        {
            context.Response.Clear();
            await SendAsync(context, refusal.Answer);
        }
        catch (Exception failure)
        {
            // A download that breaks off must not look whole.
            context.Abort();
            if (failure is not (IOException or OperationCanceledException or HttpRefusal))
            {
                string cause = $"{failure.GetType().Name}: {failure.Message}";
                fault.Raise($"internal error in a web request, please report it: {cause}");
            }
        }
    }

    private sealed class NoLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
