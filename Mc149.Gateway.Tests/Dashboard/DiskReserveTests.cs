using Mc149.Gateway.Dashboard.History;

namespace Mc149.Gateway.Tests.Dashboard;

public class DiskReserveTests : Scratch
{
    private static readonly RawMessage[] Messages =
    [
        .. Enumerable.Range(0, 20).Select(i => new RawMessage($"mc149/{i}", [.. "{\"a\":1}"u8], IsRetained: i == 3)),
        new("mc149/a/status", [], IsRetained: false),
    ];

    private DiskReserve Reserve => new(new HistorySettings(Folder) { MostBytes = 80_000 });

    [Fact]
    public void What_several_runs_have_saved_comes_back_in_order_until_it_is_cleared()
    {
        Save();
        Save();
        DiskReserve reserve = Reserve;

        (List<RawMessage> found, int damaged) = reserve.Open();
        reserve.Clear();

        Assert.Equal([.. Messages.Select(Text), .. Messages.Select(Text)], found.Select(Text));
        Assert.Equal((0, 0), (damaged, Reserve.Open().Messages.Count));
    }

    [Fact]
    public void A_damaged_byte_costs_one_message_and_is_counted()
    {
        Save();
        byte[] whole = File.ReadAllBytes(PathOf("history.reserve"));
        for (int at = "mc149 reserve 1\n".Length; at < 200; at++)
        {
            byte[] bytes = [.. whole];
            bytes[at] ^= 0x10;
            File.WriteAllBytes(PathOf("history.reserve"), bytes);

            (List<RawMessage> found, int damaged) = Reserve.Open();

            Assert.Equal((Messages.Length - 1, 1), (found.Count, damaged));
        }
    }

    private static string Text(RawMessage one) => $"{one.Topic} {Convert.ToHexString(one.Payload)} {one.IsRetained}";

    private void Save()
    {
        DiskReserve reserve = Reserve;
        reserve.Open();
        Assert.True(reserve.Append(Messages));
    }
}
