using System.Globalization;
using Mc149.Gateway.Broker.Delivery;

namespace Mc149.Gateway.Tests.Delivery.Simulation;

/// <summary>Knows every event that has truly happened, and what became of it.</summary>
internal sealed class EventAudit
{
    private const int PayloadBytes = 80;

    private readonly List<StoredStream> streams = [];
    private readonly Dictionary<int, string> arrivedPayloads = [];
    private readonly Dictionary<StoredStream, long> countedDrops = [];

    // Those that went out while the state could not be saved, and so may be found a second time.
    private readonly HashSet<int> sentUnsaved = [];

    /// <summary>Events are numbered from 0.</summary>
    public int Happened => streams.Count;

    public int Arrived => arrivedPayloads.Count;

    public long Repeats { get; private set; }

    public long CountedDrops => countedDrops.Values.Sum();

    /// <summary>It names the run, as a real event has the time at which it was found.</summary>
    public static byte[] PayloadOf(int number, int run) =>
        Encoding.UTF8.GetBytes($"{number} {run}".PadRight(PayloadBytes));

    public void Happen(StoredStream stream) => streams.Add(stream);

    public StoredStream StreamOf(int number) => streams[number];

    public void NoteSentUnsaved(byte[] payload) => sentUnsaved.Add(NumberOf(Encoding.UTF8.GetString(payload)));

    public void NoteReceived(string topic, byte[] payload)
    {
        string text = Encoding.UTF8.GetString(payload);
        int number = NumberOf(text);
        Audit.Require(topic.EndsWith(streams[number].Subtopic, StringComparison.Ordinal), "an event has a wrong topic");
        if (!arrivedPayloads.TryAdd(number, text))
        {
            Repeats++;
            bool isSame = arrivedPayloads[number] == text;
            Audit.Require(isSame || sentUnsaved.Contains(number), $"event {number} was told twice, and differently");
        }
    }

    /// <summary>A run ends, and its counters with it.</summary>
    public void AddDropsOf(Dispatcher run)
    {
        foreach (StreamQueue queue in run.Streams.Where(queue => queue.Stream != StoredStream.Positions))
        {
            countedDrops[queue.Stream] = countedDrops.GetValueOrDefault(queue.Stream) + queue.Ledger.Dropped;
        }
    }

    /// <summary>Call it once nothing is on its way.</summary>
    public void CheckAllAreAccountedFor()
    {
        IEnumerable<int> missing = Enumerable.Range(0, Happened).Where(number => !arrivedPayloads.ContainsKey(number));
        foreach ((StoredStream stream, int count) in missing.CountBy(StreamOf))
        {
            long counted = countedDrops.GetValueOrDefault(stream);
            Audit.Require(count <= counted, $"{count} of {stream.Subtopic} never arrived, and {counted} are counted");
        }
    }

    private static int NumberOf(string payload) => int.Parse(payload.Split(' ')[0], CultureInfo.InvariantCulture);
}
