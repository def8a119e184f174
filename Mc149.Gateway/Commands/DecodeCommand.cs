using System.Buffers;
using System.CommandLine;
using Mc149.Gateway.Captures;
using Mc149.Gateway.Configuration;
using Mc149.Gateway.Diagnostics;
using Mc149.Gateway.Linux;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Nvmx;

namespace Mc149.Gateway.Commands;

internal static class DecodeCommand
{
    public static readonly (string, string) Files = ("FILE", "Captures, plain or gzipped, or folders of recordings; - is standard input.");

    private static readonly Flag Sky = new("sky", null, "Gives a sky payload for each epoch in place of its position.");
    private static readonly Flag Frames = new("frames", null, "Gives every frame and sentence with all its fields.");
    private static readonly Flag Format = new("format", "FORMAT", "For positions: json (the default), csv, gpx or geojson.");

    public static Command Create() => Subcommand.Create("decode", "Turns a capture into JSON lines, one for each epoch.", [Sky, Frames, Format, Flag.WeekFloor], Files, Run);

    private static int Run(Settings settings, string[] paths)
    {
        string format = settings[Format]?.Choice("json", "csv", "gpx", "geojson") ?? "json";
        if ((settings.IsOn(Sky) ? 1 : 0) + (settings.IsOn(Frames) ? 1 : 0) + (format == "json" ? 0 : 1) > 1)
        {
            throw new UsageException("--sky, --frames and --format do not go together. Choose one.");
        }

        var output = new StandardOutput();
        var capture = new Capture(paths, settings[Flag.WeekFloor]?.UnixDay()) { BeforeWaiting = output.Flush };
        try
        {
            string counts = settings.IsOn(Frames) ? DecodeFrames(capture, output) : DecodeEpochs(capture, output, settings.IsOn(Sky), format);
            output.Flush();
            Log.Default.Say(counts + capture.Summary);
            capture.ThrowIfDamaged();
            return 0;
        }
        catch (FailureException)
        {
            output.Flush();
            throw;
        }
    }

    private static string DecodeFrames(Capture capture, StandardOutput output)
    {
        using var frames = new FrameWriter(output);
        capture.Read(frames, _ => { });
        return "";
    }

    private static string DecodeEpochs(Capture capture, StandardOutput output, bool wantsSky, string format)
    {
        TrackWriter? track = TrackWriter.For(format, output, capture.Name);
        long epochs = 0;
        long fixes = 0;
        CaptureDecoder decoder = wantsSky ? new(null, Write) : new(Write, null);
        try
        {
            capture.Read(decoder, day => decoder.WeekFloorUnixDay = day);
        }
        finally
        {
            decoder.Finish();
            track?.Finish();
        }

        return epochs > 0 ? $"{epochs} epochs, {fixes} with a fix; " : throw new FailureException(wantsSky
            ? $"{capture.Name} has no satellite data: that takes GSV sentences or r frames, which the module omits at 20 Hz."
            : $"{capture.Name} has no positions: that takes GGA, GLL or RMC sentences, or x frames. --frames shows what it holds.");

        void Write(Epoch epoch, byte[] json, int count)
        {
            epochs++;
            fixes += epoch.Fix == Fix.Ok ? 1 : 0;
            if (track != null)
            {
                track.Add(json.AsSpan(0, count));
                return;
            }

            output.Write(json.AsSpan(0, count));
            output.Write("\n"u8);
        }
    }
}
