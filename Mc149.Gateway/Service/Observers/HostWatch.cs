using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Receiver;

namespace Mc149.Gateway.Service.Observers;

/// <summary>Looks at the host's temperature and card now and then. Either look can wait, so it holds no lock.</summary>
internal sealed class HostWatch(Outbox outbox) : GatewayObserver, IDisposable
{
    private const long EveryMs = 5000;

    private readonly CpuThermometer thermometer = new();
    private long cpuMillidegreesCelsius = Scaled.Unknown;
    private long dueMs;

    public long CpuMillidegreesCelsius => Volatile.Read(ref cpuMillidegreesCelsius);

    public override void AfterTurn(long nowMs)
    {
        if (nowMs >= dueMs)
        {
            dueMs = nowMs + EveryMs;
            Volatile.Write(ref cpuMillidegreesCelsius, thermometer.MillidegreesCelsius());
            outbox.CheckFolder();
        }
    }

    public void Dispose() => thermometer.Dispose();
}
