namespace Mc149.Gateway.Dashboard.Model;

/// <summary>What a clock's offsets were measured with, from some row on.</summary>
internal sealed record ClockEquipment(
    long? Serial, string? Firmware, string? Version, string? PulseSource, long? DelayNs)
{
    /// <summary>Null for a row that does not say.</summary>
    public static ClockEquipment? Read(JsonFields json) => json.Text("version") is { } version
        ? new(
            json.Whole("serial"),
            json.Text("firmware"),
            version,
            json.Text("ppsSource"),
            json.Whole("ppsDelayNs", long.MinValue))
        : null;
}
