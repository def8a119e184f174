using Mc149.Gnss.Observations;
using Mc149.Gnss.Orbits;
using Mc149.Gnss.Slips;

namespace Mc149.Gateway.Files.Rinex;

/// <summary>
/// Sorts a capture's frames into the two RINEX files. The time comes from the core, with all its rules.
/// </summary>
internal sealed class RinexConverter : IFrameSink, IDisposable
{
    private const long FollowsOnMs = 60_000;

    private readonly RinexFile observationFile;
    private readonly RinexFile navigationFile;

    private readonly ObservationAssembler assembler = new();
    private readonly EphemerisStore orbits = new();
    private readonly SlipDetector slips;
    private readonly Observation[] mended = new Observation[Satellites.Last];
    private (DateTime Gps, DateTime Utc)? now;
    private long lastGpsMs;
    private int followers;
    private int mostFollowers = -1;
    private long leapSeconds = Scaled.Unknown;

    public RinexConverter(string prefix)
    {
        observationFile = new RinexFile(prefix + ".obs");
        navigationFile = new RinexFile(prefix + ".nav");
        slips = new SlipDetector(orbits);
        Sorter = new EpochSorter(prefix + ".epochs");
        Observations = new ObservationFile(observationFile);
        Ephemerides = new NavigationFile(navigationFile);
        var options = new DecoderOptions { TrustsReceiver = true };
        Decoder = new CaptureDecoder((epoch, _, _) => OnEpoch(epoch), null, options);
    }

    public CaptureDecoder Decoder { get; }

    public EpochSorter Sorter { get; }

    public ObservationFile Observations { get; }

    public NavigationFile Ephemerides { get; }

    public bool SawMeasurements => assembler.Begun > 0;

    /// <summary>Epochs of measurements that came before the first fix, or lost their x.</summary>
    public long UntimedEpochs => assembler.Begun - Sorter.Epochs;

    public bool SawSolutions { get; private set; }

    public void OnFrame(NvmxFrame frame)
    {
        SawSolutions |= frame.Id == Solution.Id;
        assembler.Add(frame);
        orbits.Add(frame);
        Ephemerides.Add(frame);
        Decoder.OnFrame(frame);
    }

    public void OnSentence(NmeaSentence sentence) => Decoder.OnSentence(sentence);

    public void Complete(string marker)
    {
        foreach (MarkedEpoch epoch in Sorter.InOrder())
        {
            Observations.Add(epoch);
        }

        string leapHeader = leapSeconds == Scaled.Unknown ? "" : RinexText.Header($"{leapSeconds,6}", "LEAP SECONDS");
        Observations.Complete(marker, leapHeader);
        Ephemerides.Complete(leapHeader);
    }

    /// <summary>The capture has ended: dates the ephemerides that followed its last epoch.</summary>
    public void Finish()
    {
        Decoder.Finish();
        if (now is var (gps, utc))
        {
            Ephemerides.Date(gps, utc);
        }
    }

    public void Dispose()
    {
        Sorter.Dispose();
        observationFile.Dispose();
        navigationFile.Dispose();
    }

    private void OnEpoch(Epoch epoch)
    {
        if (epoch.GpsMs == Scaled.Unknown)
        {
            return;
        }

        DateTime gps = RinexText.GpsEpoch.AddMilliseconds(epoch.GpsMs);
        DateTime utc = DateTime.UnixEpoch.AddMilliseconds(epoch.UnixMs);

        // An ephemeris would keep a wild epoch's week, so it waits until several have followed on from each other.
        bool followsOn = Math.Abs(epoch.GpsMs - lastGpsMs) <= FollowsOnMs;
        followers = followsOn ? Math.Min(followers + 1, EpochSorter.MostWildInARow) : 0;
        if (followers >= mostFollowers)
        {
            now = (gps, utc);
            mostFollowers = followers;
        }

        lastGpsMs = epoch.GpsMs;
        if (followers == EpochSorter.MostWildInARow)
        {
            Ephemerides.Date(gps, utc);
        }

        if (leapSeconds == Scaled.Unknown)
        {
            leapSeconds = epoch.LeapSeconds;
        }

        if (assembler.Take(epoch) is { } measured)
        {
            Observations.PositionMetres ??= measured.Place;
            orbits.Date(measured.Time);
            ulong slipped = slips.Add(measured);
            for (int i = 0; i < measured.Observations.Length; i++)
            {
                mended[i] = slips.Mended(measured.Observations[i]);
            }

            Sorter.Add(gps, mended.AsSpan(0, measured.Observations.Length), slipped);
        }
    }
}
