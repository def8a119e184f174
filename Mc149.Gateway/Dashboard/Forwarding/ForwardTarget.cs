using System.Net.Http.Headers;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>Where the dashboard hands things on to. Its URL may hold a secret, so nothing prints that.</summary>
internal abstract class ForwardTarget(Uri url)
{
    /// <summary>As its flag.</summary>
    public abstract string Name { get; }

    public bool IsLoopback => url.IsLoopback;

    public HttpRequestMessage RequestFor(string message)
    {
        HttpRequestMessage request = Post(new UriBuilder(url) { UserName = "", Password = "" }, message);
        if (url.UserInfo != "")
        {
            string login = Uri.UnescapeDataString(url.UserInfo.Contains(':') ? url.UserInfo : url.UserInfo + ":");
            request.Headers.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes(login)));
        }

        return request;
    }

    /// <summary>Whether this answer is about the message itself, which would then never be taken.</summary>
    public abstract bool RejectsMessage(int status);

    /// <summary>Whether it is about the gateway whose message it is.</summary>
    public abstract bool RefusesLane(int status);

    /// <summary>A sentence on a failure, with its remedy.</summary>
    /// <param name="failure">What happened.</param>
    /// <param name="lanes">The queues that fail so.</param>
    public abstract string Explain(PostFailure failure, string[] lanes);

    protected abstract HttpRequestMessage Post(UriBuilder address, string message);
}

/// <summary>Takes each fix as a query of the OsmAnd protocol. Each gateway has a queue of its own.</summary>
internal sealed class TraccarTarget(Uri url) : ForwardTarget(url)
{
    private const int UnknownDevice = 400;
    private const int MostNamed = 10;

    public override string Name => "traccar";

    public override bool RejectsMessage(int status) => false;

    public override bool RefusesLane(int status) => status == UnknownDevice;

    public override string Explain(PostFailure failure, string[] lanes)
    {
        if (failure.Status != UnknownDevice)
        {
            return $"Traccar {failure.Words}. Check that it runs, and that --traccar names its OsmAnd port, 5055.";
        }

        string names = string.Join(", ", lanes.Order(StringComparer.Ordinal).Take(MostNamed));
        string more = lanes.Length > MostNamed ? $" and {lanes.Length - MostNamed} more" : "";
        string which = lanes.Length == 1 ? "it" : "each";
        return $"Traccar refuses {names}{more}. Add {which} there as a device, with that id for its identifier.";
    }

    protected override HttpRequestMessage Post(UriBuilder address, string message)
    {
        address.Query = address.Query.Length > 1 ? $"{address.Query[1..]}&{message}" : message;
        return new HttpRequestMessage(HttpMethod.Post, address.Uri);
    }
}

/// <summary>Takes each notice as JSON, all in one queue.</summary>
internal sealed class WebhookTarget(Uri url) : ForwardTarget(url)
{
    public override string Name => "webhook";

    public override bool RejectsMessage(int status) => status is 400 or 413 or 422;

    public override bool RefusesLane(int status) => false;

    public override string Explain(PostFailure failure, string[] lanes) =>
        $"The webhook {failure.Words}. Check the URL of --webhook, and the service behind it.";

    protected override HttpRequestMessage Post(UriBuilder address, string message) =>
        new(HttpMethod.Post, address.Uri)
        {
            Content = new StringContent(message, new MediaTypeHeaderValue("application/json")),
        };
}
