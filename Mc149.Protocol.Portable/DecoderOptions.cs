using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;
using Mc149.Protocol.Portable.Telemetry;
using Mc149.Protocol.Portable.Trust;

namespace Mc149.Protocol.Portable;

/// <summary>Takes a frame, which is reused once the call returns.</summary>
public delegate void AnswerHandler(NvmxFrame frame);

/// <summary>What a <see cref="CaptureDecoder"/> is told.</summary>
public sealed class DecoderOptions
{
    /// <summary>With every setting at its default.</summary>
    public DecoderOptions()
        : this(new SettingValues(CoreSettings.Table))
    {
    }

    /// <summary>With these settings, of <see cref="CoreSettings.Table"/> or a table that continues it.</summary>
    public DecoderOptions(SettingValues settings) => Settings = settings;

    /// <summary>The values behind the other properties.</summary>
    public SettingValues Settings { get; }

    /// <summary>Switches off every rule that doubts the receiver, for work on a signal simulator.</summary>
    public bool TrustsReceiver
    {
        get => Settings.IsOn(CoreSettings.TrustReceiver);
        init => Settings[CoreSettings.TrustReceiver] = value ? 1 : 0;
    }

    /// <summary>Where a fixed antenna stands. Fixes elsewhere are withheld.</summary>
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

    /// <summary>Gives a height above the sea to epochs that have none.</summary>
    public GeoidModel? Geoid { get; init; }

    /// <summary>Without one, the checks on ranges and ephemerides never fire.</summary>
    public IEvidenceSource? Evidence { get; init; }

    /// <summary>Takes the JSON of each alarm's rise and fall.</summary>
    public JsonHandler? OnEvent { get; init; }

    /// <summary>
    /// Takes each frame that answers a command: a <see cref="CommandAnswer"/> or a <see cref="DeviceInfo"/>.
    /// </summary>
    public AnswerHandler? OnAnswer { get; init; }

    /// <summary>Hears every epoch and sky, also those that the tolerance leaves out.</summary>
    public IReceiverObserver? Observer { get; init; }

    /// <summary>The host's own alarms, which make events too.</summary>
    public AlarmSet HostAlarms { get; } = new();
}
