namespace Mc149.Gateway.Service.Features;

/// <summary>Hands each epoch, command and turn to all features, for a running gateway or for a capture.</summary>
internal sealed class FeatureSet : List<Feature>, IReceiverObserver
{
    /// <summary>Hears the receiver too, after the features.</summary>
    public IReceiverObserver? Next { get; init; }

    public void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
        foreach (Feature feature in this)
        {
            feature.OnEpoch(epoch);
        }

        Next?.OnEpoch(epoch, isTimeBelieved);
    }

    public void OnSky(Sky sky, Epoch epoch)
    {
        foreach (Feature feature in this)
        {
            feature.OnSky(sky, epoch);
        }

        Next?.OnSky(sky, epoch);
    }

    public void OnArrivalSample(long unixMs, long arrivalSteadyNs) => Next?.OnArrivalSample(unixMs, arrivalSteadyNs);

    public void OnRaw(byte[] bytes, int offset, int count) => Next?.OnRaw(bytes, offset, count);

    public void Tick(long nowMs)
    {
        foreach (Feature feature in this)
        {
            feature.Tick(nowMs);
        }
    }

    /// <summary>Their members of health.</summary>
    public string Report()
    {
        var health = new JsonObject();
        ForEach(feature => feature.Report(health));
        return health.Members();
    }

    public void Finish() => ForEach(feature => feature.Finish());
}
