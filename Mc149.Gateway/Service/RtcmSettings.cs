using System.Net;
using Mc149.Gateway.Broker.Mqtt;
using Mc149.Gateway.Local.Rtcm;

namespace Mc149.Gateway.Service;

/// <summary>The ways out for RTCM, already checked. Password files are read again at each connection.</summary>
internal sealed record RtcmSettings
{
    public IPEndPoint? Plain { get; init; }

    public IPEndPoint? Caster { get; init; }

    public Func<string[]>? Logins { get; init; }

    public (Uri Url, Func<string> Password)? Push { get; init; }

    /// <summary>Why no rover could use this base, or null. A plain port alone may be a rover's own output.</summary>
    public string? FaultAsBase(SettingValues inForce)
    {
        bool isBase = Caster != null || Push != null || inForce.IsOn(HostSettings.RtcmTopic);
        return isBase && inForce.Get(CoreSettings.Site) is not Coordinates { HeightMm: not Scaled.Unknown }
            ? "it serves corrections, but no rover can use them until it has a site with a height."
            : null;
    }

    public IEnumerable<IRtcmOutput> Open(GatewaySettings gateway, Outbox outbox, HostAlarms alarms, Log log)
    {
        if (Plain != null)
        {
            yield return new RtcmServer(Plain, null, log);
        }

        if (Caster != null)
        {
            bool isMsm7 = gateway.Values[HostSettings.RtcmMsm] == 0;
            yield return new RtcmServer(Caster, new NtripCaster(gateway.Id ?? "MC149", isMsm7, Logins), log);
        }

        if (Push is var (url, password))
        {
            yield return new NtripPush(url, password, alarms);
        }

        if (gateway.Values.IsOn(HostSettings.RtcmTopic))
        {
            string topic = gateway.Topics.Rtcm;
            yield return new PlainRtcmOutput(frames => outbox.SendTransient(topic, frames));
        }
    }
}
