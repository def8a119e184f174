using System.Device.Gpio;

namespace Mc149.Gateway.Receiver.Gpio;

/// <summary>
/// Steady when all is well and the broker is reached, blinking when not, dark when the module is not heard.
/// </summary>
internal sealed class StatusLed(GpioLine gpio, Log log) : IDisposable
{
    private const long RetryMs = 5000;

    private readonly RecurringFault fault = new(log);
    private GpioController? controller;
    private long retryAtMs;
    private bool? isLit;

    public static bool ShouldLight(AlarmSet alarms, bool isOnline, long nowMs)
    {
        bool isHeard = alarms.FirstWith(AlarmTraits.Down) == null;
        bool isWell = alarms.IsEmpty && isOnline;
        bool isEvenSecond = nowMs / 1000 % 2 == 0;
        return isHeard && (isWell || isEvenSecond);
    }

    public void Show(AlarmSet alarms, bool isOnline, long nowMs)
    {
        bool lit = ShouldLight(alarms, isOnline, nowMs);
        if (lit == isLit || nowMs < retryAtMs)
        {
            return;
        }

        try
        {
            controller ??= ManagedGpio.Open(gpio, PinMode.Output);
            controller.Write(gpio.Line, lit);
            isLit = lit;
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            fault.Raise($"no status LED: {failure.Message}");
            retryAtMs = nowMs + RetryMs;
            controller?.Dispose();
            controller = null;
            isLit = null;
        }
    }

    public void Dispose()
    {
        if (controller != null)
        {
            Show(new AlarmSet { [Alarm.NoPort] = true }, isOnline: false, retryAtMs);
            controller?.Dispose();
        }
    }
}
