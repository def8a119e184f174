using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>Gives a plain tile for any path, and notes the path.</summary>
internal sealed class TileServer : IDisposable
{
    private const string Tile = """
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><rect width="8" height="8" fill="#cdc"/></svg>
        """;

    private readonly WebApplication application;

    public TileServer()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        application = builder.Build();
        application.Run(context =>
        {
            Asked.Add(context.Request.Path);
            context.Response.StatusCode = Has(context.Request.Path) ? 200 : 404;
            context.Response.ContentType = "image/svg+xml";
            return context.Response.WriteAsync(Has(context.Request.Path) ? Tile : "");
        });
        Task.Run(() => application.StartAsync()).GetAwaiter().GetResult();
    }

    public Events<string> Asked { get; } = new();

    public Func<string, bool> Has { get; set; } = _ => true;

    public string Url => application.Urls.First() + "/";

    public void Dispose() => ((IDisposable)application).Dispose();
}
