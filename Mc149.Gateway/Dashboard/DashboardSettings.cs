using System.Net;
using Mc149.Gateway.Dashboard.Web;

namespace Mc149.Gateway.Dashboard;

/// <summary>A class rather than a record, whose ToString would print the token.</summary>
internal sealed class DashboardSettings
{
    public const string LoopbackGuard = "open to this machine only";
    public const int DefaultPort = 8149;
    public const int DefaultMaxGateways = 2000;
    public const int DefaultHistoryPoints = 900;

    public required IPEndPoint Listen { get; init; }

    public string TopicRoot { get; init; } = Topics.FleetRoot;

    /// <summary>Null for plain HTTP.</summary>
    public ServerCertificate? Certificate { get; init; }

    public bool IsReadOnly { get; init; }

    public string? Token { get; init; }

    /// <summary>What keeps strangers from the page, in words.</summary>
    public string Guard => Access + (IsReadOnly ? ", read-only" : "") + (Certificate != null ? ", with TLS" : "");

    /// <summary>Names, beside localhost and the server's own address, that a request's Host may hold.</summary>
    public string[] HostNames { get; init; } = [];

    /// <summary>A URL with {z}, {x} and {y}.</summary>
    public string? Tiles { get; init; }

    public string? TilesCredit { get; init; }

    public int MaxGateways { get; init; } = DefaultMaxGateways;

    public int HistoryPoints { get; init; } = DefaultHistoryPoints;

    private string Access => Token != null ? "guarded by a token"
        : IPAddress.IsLoopback(Listen.Address) ? LoopbackGuard
        : "open to all";
}
