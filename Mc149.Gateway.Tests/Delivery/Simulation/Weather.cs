using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>How the link, the broker and the disk behave for now.</summary>
internal sealed record Weather
{
    public int RoundTripMs { get; init; } = 40;

    /// <summary>A further wait for acknowledgements alone.</summary>
    public int AckDelayMs { get; init; }

    /// <summary>Each way; 0 for no limit.</summary>
    public int BitsPerSecond { get; init; }

    /// <summary>The size of what the broker retains for the gateway, and sends at each connection.</summary>
    public int DocumentBytes { get; init; }

    /// <summary>What the core allows, as on a metered link.</summary>
    public int MaxDelayMs { get; init; }

    public bool IsDown { get; init; }

    /// <summary>A connection that meets this never carries anything again.</summary>
    public bool Swallows { get; init; }

    /// <summary>What a new connection is offered.</summary>
    public BrokerLimits Terms { get; init; } = new();

    public double DiscardShare { get; init; }

    public int QuotaPerSecond { get; init; } = int.MaxValue;

    /// <summary>Whether the quota counts only retained positions.</summary>
    public bool LimitsRetains { get; init; }

    /// <summary>Unanswered, OverQuota or HungUpOn.</summary>
    public SendOutcome OverQuota { get; init; } = SendOutcome.Unanswered;

    /// <summary>Topics that end so are denied.</summary>
    public string? DeniedEnding { get; init; }

    /// <summary>Denied or HungUpOn.</summary>
    public SendOutcome Denial { get; init; } = SendOutcome.Denied;

    /// <summary>A limit that the broker does not state.</summary>
    public int HangsUpOverBytes { get; init; } = int.MaxValue;

    public bool DiskIsFull { get; init; }

    public bool StateIsUnwritable { get; init; }

    public int DiskRows { get; init; } = int.MaxValue;

    /// <summary>Some fault, or a few at once.</summary>
    public static Weather Foul(Random random)
    {
        var limits = new BrokerLimits { ReceiveMaximum = Pick(0, 0, 20, 100, 5, 1), IsMqtt5 = random.Next(4) > 0 };
        var weather = new Weather { Terms = limits };
        for (int faults = random.Next(4); faults > 0; faults--)
        {
            weather = random.Next(17) switch
            {
                0 => weather with { RoundTripMs = random.Next(5000) },
                1 => weather with { AckDelayMs = random.Next(5000) },
                2 => weather with { IsDown = true },
                3 => weather with { Swallows = true },
                4 => weather with { DiscardShare = Pick(0.01, 0.2, 1) },
                5 or 6 => weather with
                {
                    QuotaPerSecond = Pick(2, 10, 100),
                    OverQuota = Pick(SendOutcome.Unanswered, SendOutcome.OverQuota, SendOutcome.HungUpOn),
                },
                7 => weather with
                {
                    DeniedEnding = Pick("", "position", "backlog", "sky", "health", "event", "travel", "stats"),
                    Denial = Pick(SendOutcome.Denied, SendOutcome.Denied, SendOutcome.HungUpOn),
                },
                8 => weather with { HangsUpOverBytes = Pick(100, 300, 1000) },
                9 => weather with { Terms = weather.Terms with { MaxPacketBytes = Pick(100, 300, 1000) } },
                10 => weather with
                {
                    Terms = weather.Terms with
                    {
                        Acknowledges = false,
                        Retains = Pick(true, false),
                        KeepAliveMs = 5000,
                    },
                },
                11 => weather with { DiskIsFull = true },
                12 => weather with { DiskIsFull = true, StateIsUnwritable = true },
                13 or 14 => weather with
                {
                    BitsPerSecond = Pick(4000, 8000, 32_000),
                    DocumentBytes = Pick(0, 3000, 65_000),
                },
                15 => weather with { MaxDelayMs = Pick(100, 59_000) },
                _ => weather with { DiskRows = random.Next(10, 500) },
            };
        }

        return weather;

        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
    }
}
