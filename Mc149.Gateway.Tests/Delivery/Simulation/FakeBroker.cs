using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>Judges each message as the weather bids.</summary>
internal sealed class FakeBroker(Random random)
{
    private long second;
    private int takenThisSecond;

    /// <summary>Positions that it never takes, by their number.</summary>
    public Dictionary<long, SendOutcome> Poison { get; } = [];

    public long Accepted { get; private set; }

    public long Refused { get; private set; }

    public SendOutcome Judge(string topic, int packetBytes, long? position, bool canRefuse, Weather weather, long nowMs)
    {
        if (nowMs / 1000 != second)
        {
            second = nowMs / 1000;
            takenThisSecond = 0;
        }

        SendOutcome verdict = packetBytes > weather.HangsUpOverBytes ? SendOutcome.HungUpOn
            : position != null && Poison.TryGetValue(position.Value, out SendOutcome aversion) ? aversion
            : weather.DeniedEnding is { } ending && topic.EndsWith(ending, StringComparison.Ordinal) ? weather.Denial
            : takenThisSecond >= weather.QuotaPerSecond ? weather.OverQuota
            : weather.DiscardShare > 0 && random.NextDouble() < weather.DiscardShare ? SendOutcome.Unanswered
            : SendOutcome.Accepted;

        // A refusal that cannot be seen is the stated limit of QoS 0, and nothing to test.
        if (!canRefuse && verdict != SendOutcome.HungUpOn)
        {
            verdict = SendOutcome.Accepted;
        }

        takenThisSecond += verdict == SendOutcome.Accepted ? 1 : 0;
        Accepted += verdict == SendOutcome.Accepted ? 1 : 0;
        Refused += verdict == SendOutcome.Accepted ? 0 : 1;
        return verdict;
    }
}
