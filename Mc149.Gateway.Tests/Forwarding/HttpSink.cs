using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Mc149.Gateway.Tests.Forwarding;

internal sealed record Post(string Path, Dictionary<string, string> Query, string Body, string Login)
{
    public JsonNode Json => JsonNode.Parse(Body)!;
}

/// <summary>Stands in for Traccar or a chat service.</summary>
internal sealed class HttpSink : IDisposable
{
    private readonly WebApplication application;

    public HttpSink()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        application = builder.Build();
        application.Run(AnswerAsync);
        Task.Run(() => application.StartAsync()).GetAwaiter().GetResult();
    }

    /// <summary>Those that it has answered with 200.</summary>
    public Events<Post> Taken { get; } = new();

    public Func<Post, int> StatusFor { get; set; } = _ => 200;

    public string Url => application.Urls.First() + "/";

    public void Dispose() => ((IDisposable)application).Dispose();

    private async Task AnswerAsync(HttpContext context)
    {
        HttpRequest request = context.Request;
        using var body = new StreamReader(request.Body);
        var query = request.Query.ToDictionary(pair => pair.Key, pair => pair.Value.ToString());
        var post = new Post(request.Path, query, await body.ReadToEndAsync(), request.Headers.Authorization.ToString());
        context.Response.StatusCode = StatusFor(post);
        if (context.Response.StatusCode == 200)
        {
            Taken.Add(post);
        }
    }
}
