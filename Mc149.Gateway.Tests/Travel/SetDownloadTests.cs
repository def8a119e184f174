using Mc149.Gateway.Broker.Zones;

namespace Mc149.Gateway.Tests.Travel;

public class SetDownloadTests
{
    private readonly byte[] packed = new byte[(5 * ZoneSetName.PartBytes) + 7];
    private readonly byte[][] parts;

    public SetDownloadTests()
    {
        new Random(149).NextBytes(packed);
        parts = [.. packed.Chunk(ZoneSetName.PartBytes)];
    }

    [Theory]
    [InlineData(0, false, 6)]
    [InlineData(4000, false, 4)]
    [InlineData(9007, false, 1)]
    [InlineData(4000, true, 10)]
    public void It_goes_on_from_an_earlier_run_unless_that_left_damage(int begunBytes, bool isDamaged, int asked)
    {
        byte[] begun = isDamaged ? new byte[begunBytes] : packed[..begunBytes];
        var download = new SetDownload("mc149", ZoneSetName.Of(packed), begun);

        Assert.Equal(asked, Serve(download));
        Assert.Equal(packed, download.Whole);
        Assert.Null(download.Problem);
    }

    [Fact]
    public void Bad_parts_are_fetched_once_and_again_only_for_a_new_document()
    {
        var download = new SetDownload("mc149", ZoneSetName.Of(packed));
        parts[2][9] ^= 1;

        Assert.Equal(6, Serve(download));
        Assert.Contains("digest", download.Problem, StringComparison.Ordinal);
        Assert.False(download.IsDue(nowMs: 86_400_000));

        parts[2][9] ^= 1;
        download.TryAgain();
        Serve(download);
        Assert.Equal(packed, download.Whole);
    }

    [Fact]
    public void A_part_that_is_slow_is_not_missing_but_one_that_is_overtaken_is()
    {
        var download = new SetDownload("mc149", ZoneSetName.Of(packed));
        download.Asked(nowMs: 0);
        download.Tick(hasHeardOther: true, nowMs: 200_000);
        download.Answered(isGranted: true, nowMs: 200_000);
        download.Tick(hasHeardOther: false, nowMs: 220_000);
        Assert.Null(download.Problem);

        download.Tick(hasHeardOther: true, nowMs: 220_000);

        Assert.Equal($"the broker sends nothing on mc149/cmd/zones/{download.Name}/0", download.Problem);
    }

    [Fact]
    public void A_broker_that_hangs_up_on_the_subscription_is_asked_ever_more_seldom()
    {
        var download = new SetDownload("mc149", ZoneSetName.Of(packed));
        int tries = 0;
        for (long nowMs = 0; nowMs < 3_600_000; nowMs += 1000)
        {
            if (download.IsDue(nowMs))
            {
                tries++;
                download.Asked(nowMs);
                download.Disconnected(nowMs);
            }
        }

        Assert.InRange(tries, 5, 12);
        Assert.Contains("connections keep ending", download.Problem, StringComparison.Ordinal);
    }

    private int Serve(SetDownload download)
    {
        int asked = 0;
        for (; download.IsDue(nowMs: 0); asked++)
        {
            download.Asked(nowMs: 0);
            download.Take(parts[download.Parts]);
        }

        return asked;
    }
}
