using Mc149.Protocol.Portable.Navigation;

namespace Mc149.Protocol.Portable;

/// <summary>
/// Hears all that the receiver says, once it has been judged, whatever the pace for the broker.
/// The rules of <see cref="IGatewayHost"/> hold: no call may block or call back, and objects are reused afterwards.
/// </summary>
public interface IReceiverObserver
{
    /// <summary>Takes each epoch but a repeated one, and whether its time may be relied on.</summary>
    void OnEpoch(Epoch epoch, bool isTimeBelieved);

    /// <summary>Takes the satellites of an epoch, after that epoch.</summary>
    void OnSky(Sky sky, Epoch epoch);

    /// <summary>
    /// Without a pulse, and with <see cref="GatewayOptions.TimesArrivals"/>:
    /// an epoch's arrival is fit to set a clock by.
    /// </summary>
    void OnArrivalSample(long unixMs, long arrivalSteadyNs);

    /// <summary>The module's own bytes, for as long as a raw command has asked for them.</summary>
    void OnRaw(byte[] bytes, int offset, int count);
}
