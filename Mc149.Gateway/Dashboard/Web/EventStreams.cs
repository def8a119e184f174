using System.Runtime.CompilerServices;
using Mc149.Gateway.Dashboard.Model;
using Mc149.Gateway.Dashboard.Views;

namespace Mc149.Gateway.Dashboard.Web;

/// <summary>Server-sent events. Each stream asks the fleet for changes, so nothing queues for a slow reader.</summary>
internal sealed class EventStreams(Fleet fleet)
{
    public const int MaxStreams = 64;

    private const int PeriodMs = 500;

    private int count;

    public HttpAnswer Open(string? gatewayId, CancellationToken stop)
    {
        if (Volatile.Read(ref count) >= MaxStreams)
        {
            throw new HttpRefusal(503, $"{MaxStreams} pages are open already. Close one.");
        }

        return new HttpAnswer(200, "text/event-stream", default, ("X-Accel-Buffering", "no"))
        {
            Stream = Follow(gatewayId, stop),
        };
    }

    private async IAsyncEnumerable<ReadOnlyMemory<byte>> Follow(
        string? gatewayId, [EnumeratorCancellation] CancellationToken stop)
    {
        var view = new FleetView(fleet, gatewayId);
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer);
        try
        {
            // Of several that came at once for the last place, the others end here.
            bool hasPlace = Interlocked.Increment(ref count) <= MaxStreams;
            while (hasPlace)
            {
                buffer.ResetWrittenCount();
                buffer.Write("data: "u8);
                json.Reset();
                view.WriteChanges(json, HostClock.SteadyMs);
                json.Flush();
                buffer.Write("\n\n"u8);
                yield return buffer.WrittenMemory;
                await Task.Delay(PeriodMs, stop);
            }
        }
        finally
        {
            Interlocked.Decrement(ref count);
        }
    }
}
