using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Protocol.Portable;

/// <summary>Takes an epoch and a payload about it. Both are reused once the call returns.</summary>
public delegate void PayloadHandler(Epoch epoch, byte[] json, int count);

/// <summary>
/// Turns a capture's frames into the payloads that a gateway would publish. Put it behind a <see cref="Framer"/>.
/// It knows no clock, so an NMEA epoch ends when the next begins, and nothing that is sent for it is missed.
/// </summary>
public sealed class CaptureDecoder : IFrameSink
{
    private readonly Navigator navigator;
    private readonly JsonWriter json = new();
    private readonly PayloadHandler? onPosition;
    private readonly PayloadHandler? onSky;

    /// <summary>Either handler may be null. A sky comes for every epoch that has satellite data.</summary>
    public CaptureDecoder(PayloadHandler? onPosition, PayloadHandler? onSky)
    {
        this.onPosition = onPosition;
        this.onSky = onSky;
        navigator = new Navigator(isLive: false, OnEpoch, OnSky);
        if (onSky != null)
        {
            navigator.CollectSky();
        }
    }

    /// <summary>The day, counted from 1970, on which the window of 1024 GPS weeks starts.</summary>
    public int WeekFloorUnixDay
    {
        get => (int)navigator.Clock.WeekFloorUnixDay;
        set => navigator.Clock.WeekFloorUnixDay = value;
    }

    public void OnFrame(NvmxFrame frame) => navigator.Add(frame, 0);

    public void OnSentence(NmeaSentence sentence) => navigator.Add(sentence, 0);

    /// <summary>The capture has ended: delivers its last epoch.</summary>
    public void Finish() => navigator.Flush();

    private void OnEpoch(Epoch epoch)
    {
        if (onPosition != null)
        {
            json.WritePosition(epoch);
            onPosition(epoch, json.Bytes, json.Length);
        }
    }

    private void OnSky(Sky sky, Epoch epoch)
    {
        json.WriteSky(sky, epoch);
        onSky!(epoch, json.Bytes, json.Length);
    }
}
