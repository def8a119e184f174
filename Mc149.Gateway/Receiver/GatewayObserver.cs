namespace Mc149.Gateway.Receiver;

/// <summary>
/// A part of the Linux host that follows the receiver at full rate, in a running gateway or in a capture.
/// Every method but <see cref="AfterTurn"/> runs under the core's lock, and must not wait.
/// One that is <see cref="IDisposable"/> is disposed at the end, outside the lock.
/// </summary>
internal abstract class GatewayObserver
{
    /// <summary>The port has been opened; with null, it has closed.</summary>
    public virtual void OnPort(string? path)
    {
    }

    /// <summary>The module's bytes, after the core has had them.</summary>
    public virtual void OnBytes(ReadOnlySpan<byte> bytes)
    {
    }

    public virtual void OnEpoch(Epoch epoch, bool isTimeBelieved)
    {
    }

    public virtual void OnSky(Sky sky, Epoch epoch)
    {
    }

    /// <summary>See <see cref="IGatewayHost.OnClockSample"/>.</summary>
    public virtual void OnPulse(long edgeUnixNs, long offsetNs)
    {
    }

    /// <summary>See <see cref="IReceiverObserver.OnArrivalSample"/>.</summary>
    public virtual void OnArrivalSample(long unixMs, long arrivalSteadyNs)
    {
    }

    /// <summary>See <see cref="IHostCommands.Prepare"/>.</summary>
    public virtual string? Prepare(SettingValues wanted) => null;

    /// <summary>Does its part of a command.</summary>
    public virtual void CarryOut(SettingValues applied)
    {
    }

    /// <summary>Adds its members to health.</summary>
    public virtual void Report(JsonObject health)
    {
    }

    /// <summary>Ends each turn of the service, of which there are at least two a second.</summary>
    public virtual void Tick(long nowMs)
    {
    }

    /// <summary>Follows <see cref="Tick"/> on the same thread, but outside the lock.</summary>
    public virtual void AfterTurn(long nowMs)
    {
    }

    /// <summary>No more epochs will come. The state is saved after this.</summary>
    public virtual void Finish()
    {
    }
}
