namespace Mc149.Gateway.Nano.Logic;

/// <summary>The microcontroller, as the firmware's logic sees it.</summary>
internal interface IBoard
{
    long SteadyNs { get; }

    /// <summary>The wall clock, by which certificates are checked.</summary>
    long UnixMs { get; set; }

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

    /// <summary>Ends the network thread's wait.</summary>
    void WakeNetwork();

    void Log(string line);
}
