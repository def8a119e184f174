namespace Mc149.Gateway.Service.Features;

/// <summary>
/// Something that only Linux does with the judged epochs. It is called under the core's lock, and must not wait.
/// </summary>
internal abstract class Feature
{
    public virtual void OnEpoch(Epoch epoch)
    {
    }

    public virtual void OnSky(Sky sky, Epoch epoch)
    {
    }

    /// <summary>See IHostCommands.Prepare.</summary>
    public virtual string? Prepare(SettingValues wanted) => null;

    public virtual void CarryOut(SettingValues applied)
    {
    }

    /// <summary>Called at each turn of the service.</summary>
    public virtual void Tick(long nowMs)
    {
    }

    public virtual void Report(JsonObject health)
    {
    }

    /// <summary>The gateway stops.</summary>
    public abstract void Finish();
}
