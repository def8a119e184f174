namespace Mc149.Gateway.Nano.Logic;

/// <summary>The microcontroller, as the firmware's logic sees it.</summary>
internal interface IBoard
{
    long SteadyNs { get; }

    /// <summary>The wall clock, by which certificates are checked.</summary>
    long UnixMs { get; set; }

    /// <summary>What the serial port's buffer can still take. Bytes past that are lost.</summary>
    int SerialRoomBytes { get; }

    /// <summary>Collects the garbage first, so it is slow.</summary>
    int MeasureFreeHeapBytes();

    /// <summary>Takes the bytes that wait, as many as fit. It never blocks.</summary>
    int ReadSerial(byte[] into);

    void WriteSerial(byte[] bytes, int count);

    /// <summary>Takes the oldest edge that the pulse's handler has stamped.</summary>
    bool TryTakeEdge(out long unixNs, out long steadyNs);

    /// <summary>Null if none were saved.</summary>
    byte[]? LoadSettings();

    void SaveSettings(byte[] json);

    void SetSettingsAside();

    /// <summary>What the core's KnownModule last gave; null if that was never saved.</summary>
    byte[]? LoadKnownModule();

    void SaveKnownModule(byte[] text);

    /// <summary>Flips the watchdog's pin, if there is one.</summary>
    void FeedWatchdog();

    /// <summary>Ends early when bytes come from the module, or at <see cref="WakeCore"/>.</summary>
    void WaitAsCore(int mostMs);

    void WakeCore();

    /// <summary>Ends early at <see cref="WakeNetwork"/>.</summary>
    void WaitAsNetwork(int mostMs);

    void WakeNetwork();

    void Log(string line);
}
