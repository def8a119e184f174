using System.Formats.Tar;
using System.IO.Compression;
using System.Runtime.InteropServices;
using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Receiver.Serial;
using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Doctor;

/// <summary>One archive with all that a report of a fault needs, and no secret.</summary>
internal static class ReportBundle
{
    public const string PlaceWarning = "Its recording and its checks hold your place.";

    private const int MostStoredBytes = 4 << 20;

    /// <summary>Fails before the check-up, and not after it.</summary>
    public static void RequireWritable(string path)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? "/";
        if (Directory.Exists(path) || !Directory.Exists(folder))
        {
            throw new FailureException($"cannot write {path}: name a file in a folder that exists.");
        }

        if (Writability.ProblemWith(folder) is { } problem)
        {
            throw new FailureException(problem);
        }
    }

    /// <summary>A name that ends in .tar.gz or .tgz gives that format, and any other a zip file.</summary>
    public static void Write(string path, GatewaySettings settings, Checkup checkup)
    {
        byte[] header = RecordingHeader.For((int)settings.Values[CoreSettings.WeekFloor]);
        (string Name, byte[] Content)[] files =
        [
            ("README.txt", Text(["A report by mc149 doctor, in version 1 of its layout.", PlaceWarning])),
            ("checks.txt", Text(checkup.Lines)),
            ("verify.txt", Text(checkup.Verification?.ToLines() ?? ["No NVMX was heard."])),
            ("versions.txt", Text(Versions(checkup.ModuleInfo))),
            ("usb.txt", Text(UsbDevice.Describe(checkup.PortPath))),
            ("config.json", [.. ShownSettings.Of(settings.Values, settings).Utf8(), (byte)'\n']),
            ("settings.json", Stored(settings, "settings.json")),
            ("log.txt", Stored(settings, "log.txt")),
            ("recording.mc149", [.. header, .. checkup.Recording.Bytes]),
        ];
        files = Array.FindAll(files, file => file.Content.Length > 0);
        using var archive = new MemoryStream();
        bool isTar = path.EndsWith(".tar.gz", StringComparison.OrdinalIgnoreCase)
            || path.EndsWith(".tgz", StringComparison.OrdinalIgnoreCase);
        if (isTar)
        {
            WriteTar(archive, files);
        }
        else
        {
            WriteZip(archive, files);
        }

        if (Failures.OfFileWork(() => WritePrivately(path, archive)) is { } problem)
        {
            throw new FailureException($"cannot write {path}: {problem}.");
        }
    }

    private static void WritePrivately(string path, MemoryStream archive)
    {
        using var file = new FileStream(path, new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.Write,
            UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.GroupRead,
        });
        archive.WriteTo(file);
    }

    private static byte[] Text(IEnumerable<string> lines) =>
        Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + "\n")));

    private static string[] Versions(JsonNode? module) =>
    [
        $"mc149 {Product.Version}, on {RuntimeInformation.FrameworkDescription}",
        $"{RuntimeInformation.OSDescription}, {RuntimeInformation.OSArchitecture}",
        $"kernel {Environment.OSVersion.Version}",
        $"module: serial {module?["serial"] ?? "unknown"}, firmware {module?["firmware"] ?? "unknown"}",
    ];

    private static byte[] Stored(GatewaySettings settings, string name)
    {
        byte[]? content = null;
        string path = Path.Combine(settings.StateFolder, name);
        string? problem = Failures.OfFileWork(() => content = DurableFile.Read(path, MostStoredBytes));
        return problem == null ? content ?? [] : Text([$"cannot read {path}: {problem}"]);
    }

    private static void WriteZip(Stream archive, (string Name, byte[] Content)[] files)
    {
        using var zip = new ZipArchive(archive, ZipArchiveMode.Create, leaveOpen: true);
        foreach ((string name, byte[] content) in files)
        {
            using Stream entry = zip.CreateEntry(name).Open();
            entry.Write(content);
        }
    }

    private static void WriteTar(Stream archive, (string Name, byte[] Content)[] files)
    {
        using var gzip = new GZipStream(archive, CompressionLevel.Optimal, leaveOpen: true);
        using var tar = new TarWriter(gzip, TarEntryFormat.Ustar);
        foreach ((string name, byte[] content) in files)
        {
            using var data = new MemoryStream(content);
            tar.WriteEntry(new UstarTarEntry(TarEntryType.RegularFile, name) { DataStream = data });
        }
    }
}
