namespace Mc149.Gateway.Dashboard.Model;

/// <summary>The newest items of a series, oldest first. Its memory is taken once, with the first item.</summary>
internal sealed class Series<T>(int capacity)
    where T : struct
{
    private T[] items = [];
    private int first;

    public int Count { get; private set; }

    /// <summary>Rises by one for each item at the end, and by the capacity for any other change.</summary>
    public long Version { get; private set; }

    public ref T this[int index] => ref items[(first + index) % capacity];

    /// <summary>Where a reader that has seen this version must go on. From 0, it drops what it has.</summary>
    public int FirstAfter(long version) => (int)Math.Max(0, Count - (Version - version));

    public void Add(T item)
    {
        if (items.Length == 0)
        {
            items = new T[capacity];
        }

        this[Count] = item;
        Version++;
        if (Count < capacity)
        {
            Count++;
        }
        else
        {
            first = (first + 1) % capacity;
        }
    }

    /// <summary>Puts an item before so many of the newest, unless that makes it too old to keep.</summary>
    public void Insert(T item, int newer)
    {
        if (newer < capacity)
        {
            Add(item);
            for (int at = Count - 1; at > Count - 1 - newer; at--)
            {
                (this[at], this[at - 1]) = (this[at - 1], this[at]);
            }

            Version += newer > 0 ? capacity : 0;
        }
    }
}
