using Xunit.Sdk;
using Xunit.v3;

[assembly: TestCollectionOrderer(typeof(LongestFirst))]

namespace Mc149.Gateway.Tests.Support;

/// <summary>The tests of one class run in turn, so a long class that starts late would end the run alone.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] LongClasses =
    [
        "VerifyTests", "DoctorProtocolTests", "TroubledPageTests", "StrictBrokerTests", "TrustTests", "DamageTests",
        "ZoneSetTests", "DoctorTests", "PageTests", "PairingPropertyTests", "RestartTests", "OutageTests",
        "StagingTests", "ListAndRetireTests", "RtcmFileTests", "StormTests", "MissingZoneSetTests", "WebhookTests",
        "PulseTests", "MeteredTests", "RecoveryTests", "ServerTests", "SecurityTests", "StoredFileTests",
        "PastPageTests", "HistoryTests", "RunTests", "FailingCardTests", "RemoteTests", "RtcmServiceTests",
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
