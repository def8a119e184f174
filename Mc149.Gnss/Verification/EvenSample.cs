namespace Mc149.Gnss.Verification;

/// <summary>Keeps a few items, spread evenly over a stream of any length.</summary>
internal sealed class EvenSample<T>(int least)
{
    private long offered;
    private long stride = 1;

    /// <summary>Fewer than twice the least.</summary>
    public List<T> Items { get; private set; } = [];

    /// <summary>Call for each item of the stream. True if it is to be added.</summary>
    public bool IsDue() => offered++ % stride == 0;

    public void Add(T item)
    {
        Items.Add(item);
        if (Items.Count == 2 * least)
        {
            Items = [.. Items.Where((_, index) => index % 2 == 0)];
            stride *= 2;
        }
    }
}
