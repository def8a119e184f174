using Mc149.Gateway.Receiver;

namespace Mc149.Gateway.Service.Observers;

/// <summary>The observers of a gateway or a capture, in the order in which they hear of each thing.</summary>
internal sealed class ObserverList : List<GatewayObserver>, IReceiverObserver
{
    /// <summary>Takes the module's bytes while the raw command asks for them.</summary>
    public Action<ReadOnlyMemory<byte>>? SendRaw { get; init; }

    public void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        foreach (GatewayObserver observer in this)
        {
            observer.OnEpoch(epoch, isTimeBelieved);
        }
    }

    public void OnSky(Sky sky, Epoch epoch)
    {
        foreach (GatewayObserver observer in this)
        {
            observer.OnSky(sky, epoch);
        }
    }

    public void OnArrivalSample(long unixMs, long arrivalSteadyNs) =>
        ForEach(observer => observer.OnArrivalSample(unixMs, arrivalSteadyNs));

    public void OnRaw(byte[] bytes, int offset, int count) => SendRaw?.Invoke(bytes.AsMemory(offset, count));

    public void OnBytes(ReadOnlySpan<byte> bytes)
    {
        foreach (GatewayObserver observer in this)
        {
            observer.OnBytes(bytes);
        }
    }

    public void Tick(long nowMs)
    {
        foreach (GatewayObserver observer in this)
        {
            observer.Tick(nowMs);
        }
    }

    public void AfterTurn(long nowMs)
    {
        foreach (GatewayObserver observer in this)
        {
            observer.AfterTurn(nowMs);
        }
    }

    /// <summary>Their members of health.</summary>
    public string Report()
    {
        var health = new JsonObject();
        ForEach(observer => observer.Report(health));
        return health.Members();
    }

    public void Finish() => ForEach(observer => observer.Finish());
}
