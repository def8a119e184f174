using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer(typeof(LongestFirst))]

namespace Mc149.Gateway.Tests.Support;

/// <summary>The tests of one class run in turn, so a long class that starts late would end the run alone.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] LongClasses =
    [
        "ZoneSetTests", "DoctorProtocolTests", "StrictBrokerTests", "StagingTests", "OutageTests", "DoctorTests",
        "MeteredTests", "VerifyTests", "RoverTests", "TrustTests", "RestartTests", "MissingZoneSetTests",
        "RtcmServiceTests", "DamageTests", "TroubledPageTests", "ListAndRetireTests", "RecoveryTests",
        "StoredFileTests", "PulseTests", "PageTests", "RtcmFileTests", "RunTests", "ServerTests", "TraccarTests",
        "FailingCardTests", "CounterLogTests", "WebhookTests", "RemoteTests", "FloodTests", "PairingPropertyTests",
        "SummaryTests", "DispatchPageTests", "PastPageTests", "HistoryTests", "WholeCaptureTests", "HotPlugTests",
        "SlipTests", "RecordPageTests", "BrokerTests", "FaultyJourneyTests", "JourneyGapTests", "SharedJourneyTests",
    ];

    public IReadOnlyCollection<TCollection> OrderTestCollections<TCollection>(
        IReadOnlyCollection<TCollection> testCollections)
        where TCollection : ITestCollection =>
        [.. testCollections.OrderBy(one => RankOf(one.TestCollectionDisplayName))];

    private static int RankOf(string displayName)
    {
        int rank = Array.FindIndex(LongClasses, name => displayName.Contains($".{name} ", StringComparison.Ordinal));
        return rank < 0 ? LongClasses.Length : rank;
    }
}
