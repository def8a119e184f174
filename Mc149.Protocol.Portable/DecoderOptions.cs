using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable;

/// <summary>
/// What a <see cref="CaptureDecoder"/> is told.
/// What has no note here means what it does in <see cref="GatewayOptions"/>.
/// </summary>
public sealed class DecoderOptions
{
    public DecoderOptions()
        : this(new SettingValues(CoreSettings.Table))
    {
    }

    public DecoderOptions(SettingValues settings) => Settings = settings;

    public SettingValues Settings { get; }

    public bool TrustsReceiver
    {
        get => Settings.IsOn(CoreSettings.TrustReceiver);
        init => Settings[CoreSettings.TrustReceiver] = value ? 1 : 0;
    }

    public Site? Site { get => Site.In(Settings); init => Site.Put(value, Settings); }

    /// <summary>0 gives every epoch.</summary>
    public int ToleranceMm
    {
        get => (int)Scaled.Or(Settings[CoreSettings.Tolerance], 0);
        init => Settings[CoreSettings.Tolerance] = Scaled.Within(value, 0, int.MaxValue);
    }

    /// <summary>
    /// The day, counted from 1970, on which an NMEA log starts; 0 if that is not known.
    /// It dates a log without dates, and mends a rollover.
    /// </summary>
    public int StartUnixDay { get; init; }

    public GeoidModel? Geoid { get; init; }

    public IEvidenceSource? Evidence { get; init; }

    public JsonHandler? OnEvent { get; init; }

    public IReceiverObserver? Observer { get; init; }

    /// <summary>The host's own alarms, which make events too.</summary>
    public AlarmSet HostAlarms { get; } = new();
}
