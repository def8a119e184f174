using Iot.Device.CpuTemperature;

namespace Mc149.Gateway.Platform.Linux;

internal sealed class CpuThermometer : IDisposable
{
    // The library reads only this file on Linux. Where it is missing, none of the library need be paged in.
    private const string SensorPath = "/sys/class/thermal/thermal_zone0/temp";

    private readonly CpuTemperature? sensor = File.Exists(SensorPath) ? new CpuTemperature() : null;

    public long MillidegreesCelsius()
    {
        try
        {
            return sensor is { IsAvailable: true }
                ? (long)Math.Round(sensor.Temperature.DegreesCelsius * 1000)
                : Scaled.Unknown;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return Scaled.Unknown;
        }
    }

    public void Dispose() => sensor?.Dispose();
}
