namespace Mc149.Gateway.Receiver.Serial;

/// <summary>What the kernel knows of the USB device behind a serial port.</summary>
internal static class UsbDevice
{
    private static readonly string[] Attributes = ["idVendor", "idProduct", "bcdDevice", "manufacturer", "product"];

    /// <param name="port">Null if none could be opened.</param>
    /// <param name="terminalsFolder">Where the kernel lists its terminals.</param>
    public static string[] Describe(string? port, string terminalsFolder = "/sys/class/tty")
    {
        if (port == null)
        {
            return ["No port was open, so there are no USB ids."];
        }

        string[] lines = [];
        string terminal = Path.Combine(terminalsFolder, Path.GetFileName(PortHolders.Resolve(port)));
        Failures.OfFileWork(() => lines = AttributesAbove(Directory.ResolveLinkTarget(terminal, true)?.FullName));
        return lines.Length == 0 ? [$"{port} is no USB device, so there are no USB ids."] : [$"port: {port}", .. lines];
    }

    // A terminal lies some levels below its device, by a number that depends on the driver.
    private static string[] AttributesAbove(string? folder)
    {
        while (folder != null && !File.Exists(Path.Combine(folder, Attributes[0])))
        {
            folder = Path.GetDirectoryName(folder);
        }

        return
        [
            .. Attributes.Where(name => folder != null && File.Exists(Path.Combine(folder, name)))
                .Select(name => $"{name}: {Log.OneLine(File.ReadAllText(Path.Combine(folder!, name)).Trim())}"),
        ];
    }
}
