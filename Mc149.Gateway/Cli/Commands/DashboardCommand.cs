using System.CommandLine;
using System.Net;
using Mc149.Gateway.Cli.Configuration;
using Mc149.Gateway.Dashboard;
using Mc149.Gateway.Dashboard.Forwarding;
using Mc149.Gateway.Dashboard.History;
using Mc149.Gateway.Dashboard.Web;

namespace Mc149.Gateway.Cli.Commands;

internal static class DashboardCommand
{
    private const int MaxFleetNameLength = 240;

    private static readonly TextSetting Listen = new("listen", "HOST:PORT",
        "Where the page is served; port 0 is any free one. Default: 127.0.0.1:8149.");
    private static readonly SwitchSetting ReadOnly = new("read-only",
        "Shows no controls, and sends no commands.");
    private static readonly TextSetting TokenFile = new("token-file", "FILE",
        "A file that holds a token, which every request must then give.");
    private static readonly TextSetting Token = new("token", "TEXT",
        "The token itself. The list of processes shows it: prefer token-file or MC149_TOKEN.");
    private static readonly TextSetting AllowHost = new("allow-host", "NAMES",
        "Further host names by which the page is reached, with commas between.");
    private static readonly TextSetting Tiles = new("tiles", "URL",
        "A map tile server, such as https://HOST/{z}/{x}/{y}.png. Default: no map.");
    private static readonly TextSetting TilesCredit = new("tiles-credit", "TEXT",
        "The attribution that the tile server asks for.");
    private static readonly NumberSetting MaxGateways = new("max-gateways", 1, 100_000, "",
        "The most gateways that are kept.")
    { Default = $"{DashboardSettings.DefaultMaxGateways}" };
    private static readonly NumberSetting History = new("history", 2, 86_400, "",
        "The length of each live track, at one point a second at most.")
    { Default = $"{DashboardSettings.DefaultHistoryPoints}" };
    private static readonly TextSetting TlsCert = new("tls-cert", "FILE",
        "Serves HTTPS with the certificate and its chain in this PEM file.");
    private static readonly TextSetting TlsKey = new("tls-key", "FILE",
        "Its private key, in PEM, unless tls-cert holds it.");
    private static readonly NumberSetting KeepDays = new("keep-days", 0.001, 36_500, "days",
        "How long the history keeps a position or an event.")
    { Decimals = 6, Default = $"{HistorySettings.DefaultKeepDays}" };
    private static readonly NumberSetting HistorySize = new("history-size", 1, 1e7, "MB",
        "The history's limit; past it the oldest goes.")
    { Decimals = 6, Default = $"{HistorySettings.DefaultMegabytes}" };

    private static readonly TextSetting Traccar = new("traccar", "URL",
        "Sends each believed fix to this OsmAnd port of Traccar, such as http://HOST:5055.");
    private static readonly TextSetting Webhook = new("webhook", "URL",
        "Posts alarms, silences and travel there as JSON. If it holds a secret, prefer MC149_WEBHOOK.");

    // Not the config file's key of this name, which is the gateway's folder.
    public static readonly TextSetting StateDir = new("state-dir", "DIR",
        "Where the history is kept. Default: systemd's, else under ~/.local/state/mc149.");

    /// <summary>The flags that the demo shares.</summary>
    public static Setting[] PageFlags { get; } =
    [
        Listen, TlsCert, TlsKey, ReadOnly, TokenFile, Token, AllowHost,
        Tiles, TilesCredit, MaxGateways, History, StateDir, KeepDays, HistorySize,
    ];

    public static Setting[] Guards { get; } = [Token, TokenFile, ReadOnly, TlsCert, TlsKey];

    public static Command Create() => Subcommand.Create(
        "dashboard",
        "Serves the fleet's web page and /metrics for Prometheus, and keeps the fleet's history.",
        [.. PageFlags, Traccar, Webhook, .. Flags.ForBroker],
        null,
        (settings, _) => Run(settings));

    public static DashboardSettings Read(UserSettings settings, int defaultPort)
    {
        (string name, IPEndPoint address) = settings[Listen] is { } listen
            ? AddressOf(listen)
            : ("localhost", new IPEndPoint(IPAddress.Loopback, defaultPort));
        if (Guards.Select(settings.EmptyOrigin).OfType<string>().FirstOrDefault() is { } empty)
        {
            throw new UsageException(
                $"{empty} is empty, which would leave the page unguarded. Give it a value, or leave it out.");
        }

        string? token = TokenOf(settings);
        bool isLocal = IPAddress.IsLoopback(address.Address);
        if (!isLocal && token == null && !settings.IsOn(ReadOnly))
        {
            throw new UsageException($"listening on {address} would let anyone on the network command the gateways. "
                + "Add --token-file FILE or --read-only.");
        }

        string machine = Environment.MachineName.ToLowerInvariant();
        string[] machineNames = isLocal ? [] : [machine, machine + ".local"];
        return new DashboardSettings
        {
            Listen = address,
            TopicRoot = settings.TopicRoot(),
            Certificate = CertificateOf(settings),
            IsReadOnly = settings.IsOn(ReadOnly),
            Token = token,
            HostNames = [name, .. machineNames, .. NamesIn(settings[AllowHost])],
            Tiles = settings[Tiles] is { } tiles ? TilesOf(tiles) : null,
            TilesCredit = settings[TilesCredit]?.Text,
            MaxGateways = (int)settings.Number(MaxGateways),
            HistoryPoints = (int)settings.Number(History),
        };
    }

    public static HistorySettings ReadHistory(UserSettings settings, string usualFolder)
    {
        string folder = Path.GetFullPath(settings[StateDir]?.Text ?? usualFolder);
        return new HistorySettings(folder)
        {
            KeepMs = (long)(86_400_000 * settings.Number(KeepDays)),
            MostBytes = (long)(1e6 * settings.Number(HistorySize)),
            Traccar = settings[Traccar] is { } traccar ? new TraccarTarget(UrlOf(traccar)) : null,
            Webhook = settings[Webhook] is { } webhook ? new WebhookTarget(UrlOf(webhook)) : null,
        };
    }

    /// <summary>Unless one is chosen, each broker and root has a folder of its own.</summary>
    public static string HistoryFolder(UserSettings settings)
    {
        Uri broker = settings.BrokerUrl();
        int port = BrokerConfiguration.PortOf(broker);
        string fleet = Uri.EscapeDataString($"{broker.IdnHost}_{port}_{settings.TopicRoot()}");
        return settings.StateFolder(StateDir, "dashboard-" + fleet[..Math.Min(fleet.Length, MaxFleetNameLength)]);
    }

    private static int Run(UserSettings settings)
    {
        DashboardSettings page = Read(settings, DashboardSettings.DefaultPort);
        HistorySettings history = ReadHistory(settings, HistoryFolder(settings));

        // Called only to check the broker's settings, so that a bad one stops the start before any folder is made.
        settings.Broker();
        using var shutdown = new Shutdown();
        using var dashboard = new DashboardService(page, history, settings.BrokerBesideGateway, Log.Default);
        Log.Default.Say($"{page.Guard}: the dashboard is at {dashboard.Url}");
        while (!shutdown.Token.WaitHandle.WaitOne(1000))
        {
            dashboard.Tick(HostClock.SteadyMs);
        }

        return 0;
    }

    private static ServerCertificate? CertificateOf(UserSettings settings)
    {
        string[] paths =
            [.. new[] { settings[TlsCert], settings[TlsKey] }.OfType<GivenValue>().Select(file => file.Text)];
        return paths.Length == 0
            ? null
            : new ServerCertificate(paths, () => Certificates.Chain(settings, TlsCert, TlsKey)!, Log.Default);
    }

    private static (string Name, IPEndPoint Address) AddressOf(GivenValue listen)
    {
        if (!listen.Text.Contains(':')
            || Addresses.PortIn(listen.Text) is not { } port
            || AccessRules.NameIn(listen.Text) is not { } name)
        {
            throw listen.Wrong("must be HOST:PORT, such as 127.0.0.1:8149, [::1]:8149 or 0.0.0.0:8149");
        }

        return (name, new IPEndPoint(Addresses.Resolve(name, listen), port));
    }

    // No message here quotes the token.
    private static string? TokenOf(UserSettings settings)
    {
        string? token = settings.Rank(TokenFile) > settings.Rank(Token)
            ? TextFile.Read(settings[TokenFile]!.Text, "the token file").Trim()
            : settings[Token]?.Text;
        if (token != null && !IsToken(token))
        {
            throw new UsageException(
                "the token must be one line of 1 to 1024 ASCII characters. Make one with: openssl rand -hex 16");
        }

        return token;
    }

    private static bool IsToken(string text) =>
        text.Length is > 0 and <= 1024 && text.All(c => c is >= ' ' and <= '~') && text == text.Trim();

    private static string[] NamesIn(GivenValue? names)
    {
        const string Rule = "must be host names with commas between, such as fleet.example.org,[fd00::1]";
        if (names == null)
        {
            return [];
        }

        string[] given = names.Text.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(given, name => AccessRules.NameIn(name) ?? throw names.Wrong(Rule));
    }

    // It may hold a secret, so the message does not quote it.
    private static Uri UrlOf(GivenValue given) =>
        Uri.TryCreate(given.Text, UriKind.Absolute, out Uri? url) && url is { Scheme: "http" or "https", Port: > 0 }
            ? url
            : throw new UsageException($"{given.Origin} must be a URL that starts with http:// or https://.");

    // The URL may hold the user's key for the tile server, so the message does not quote it.
    private static string TilesOf(GivenValue tiles)
    {
        bool hasFixedHost = Uri.TryCreate(tiles.Text, UriKind.Absolute, out Uri? url)
            && url is { Scheme: "http" or "https", UserInfo: "" }
            && AccessRules.NameIn(url.Authority) != null;
        bool hasAxes = "zxy".All(axis => tiles.Text.Contains($"{{{axis}}}", StringComparison.Ordinal));
        if (!hasFixedHost || !hasAxes)
        {
            throw new UsageException(
                $"{tiles.Origin} must be a URL with one fixed host, such as https://HOST/{{z}}/{{x}}/{{y}}.png.");
        }

        return tiles.Text;
    }
}
