namespace Mc149.Gateway.Simulator;

/// <summary>An MC149.05 as its manual describes it. It does no I/O and reads no clock.</summary>
internal sealed class SimulatedModule(Route route, long serialNumber)
{
    /// <summary>Every rate's epochs fall on this beat.</summary>
    public const int BeatMs = 50;

    private const Sentences SentAt20Hz = Sentences.Gga | Sentences.Rmc | Sentences.Vtg | Sentences.Zda;

    private readonly List<byte> received = [];
    private int nextPeriodMs = 1000;
    private bool raimIsOn = true;
    private DateTime? startedUtc;
    private Scene? lastScene;
    private DateTime undraggedUtc;
    private DateTime ephemeridesDueUtc;

    public int PeriodMs { get; private set; } = 1000;

    /// <summary>None while it speaks NVMX.</summary>
    public Sentences Mask { get; private set; } = Sentences.All;

    public SatelliteSystems Systems { get; private set; }

    /// <summary>How long after power-up it knows neither place nor time.</summary>
    public TimeSpan ColdStart { get; init; }

    public bool IsSkyBlocked { get; set; }

    /// <summary>In the antenna or its cable.</summary>
    public int LossDb { get; set; }

    public Attack Attack { get; set; }

    /// <summary>A loss of power: every setting is forgotten.</summary>
    public void Reset()
    {
        PeriodMs = nextPeriodMs = 1000;
        Mask = Sentences.All;
        Systems = SatelliteSystems.Both;
        raimIsOn = true;
        startedUtc = null;
        received.Clear();
    }

    /// <summary>Call at every beat. Writes an epoch if one is due.</summary>
    public void Beat(DateTime utc, IBufferWriter<byte> output)
    {
        if (utc.Millisecond == 0)
        {
            PeriodMs = nextPeriodMs;
        }

        if (utc.Millisecond % PeriodMs != 0)
        {
            return;
        }

        startedUtc ??= utc.AddMilliseconds(-utc.Millisecond);
        TimeSpan running = utc - startedUtc.Value;
        Scene scene = route.At(utc, Systems, withSky: true) with { RaimIsOn = raimIsOn };
        if (!Attack.HasFlag(Attack.Drag) || undraggedUtc == default)
        {
            undraggedUtc = utc;
        }

        scene = scene.Under(Attack, (utc - undraggedUtc).TotalSeconds);
        if (running < ColdStart)
        {
            scene = new Scene(NvmxOutput.GpsEpoch + running)
            {
                HasFix = false,
                LeapSeconds = 0,
                Systems = Systems,
                RaimIsOn = raimIsOn,
            };
        }
        else if (IsSkyBlocked)
        {
            scene = scene with { HasFix = false, Sky = [.. scene.Sky.Select(Blocked)] };
        }

        if (LossDb > 0)
        {
            scene = scene with { Sky = [.. scene.Sky.Select(one => one with { SnrDbHz = one.SnrDbHz - LossDb })] };
        }

        if (Attack.HasFlag(Attack.Freeze))
        {
            scene = lastScene ?? scene;
        }

        lastScene = scene;
        if (Mask == Sentences.None)
        {
            WriteEphemerides(output, scene);
            NvmxOutput.WriteEpoch(output, scene, withSatellites: PeriodMs > BeatMs, withRanges: true);
        }
        else
        {
            NmeaOutput.WriteEpoch(output, scene, PeriodMs > BeatMs ? Mask : Mask & SentAt20Hz);
        }
    }

    /// <summary>Takes bytes from the host, and writes the answers.</summary>
    public void Receive(ReadOnlySpan<byte> bytes, IBufferWriter<byte> output)
    {
        foreach (byte next in bytes)
        {
            received.Add(next);
            if (received.Count <= 4 && next != "NVMX"u8[received.Count - 1])
            {
                received.RemoveRange(0, next == 'N' ? received.Count - 1 : received.Count);
            }
            else if (received.Count > 4 && received.Count >= FrameBytes((char)received[4]))
            {
                Answer([.. received], output);
                received.Clear();
            }
        }
    }

    // An unknown id has no known size, so it is answered at once.
    private static int FrameBytes(char id) => id switch { '5' => 32, 'V' or 'F' or 'Q' or 'M' or 'X' => 10, _ => 5 };

    private static SkySatellite Blocked(SkySatellite satellite) =>
        satellite with { SnrDbHz = satellite.SnrDbHz - 22, Reason = 2 };

    // At each half minute of UTC, which is also when a new one takes over.
    private void WriteEphemerides(IBufferWriter<byte> output, Scene scene)
    {
        if (scene.Sky.Count > 0 && PeriodMs > BeatMs && scene.Utc >= ephemeridesDueUtc)
        {
            ephemeridesDueUtc = scene.Utc.AddTicks(-(scene.Utc.Ticks % (30 * TimeSpan.TicksPerSecond))).AddSeconds(30);
            foreach (SkySatellite satellite in scene.Sky)
            {
                output.Write(RawOutput.Ephemeris(scene, satellite.Number));
            }
        }
    }

    private void Answer(byte[] frame, IBufferWriter<byte> output)
    {
        char id = (char)frame[4];
        char verdict = '?';
        if (frame.Length > 5)
        {
            bool isIntact = NvmxOutput.Checksum(frame) == (frame[^2] << 8) + frame[^1];
            verdict = isIntact && Obey(id, frame.AsSpan(5)) ? '+' : '-';
        }

        output.Write(NvmxOutput.Frame(verdict, 1, (0, 1, id)));
        if (verdict == '+' && id == 'V')
        {
            output.Write(NvmxOutput.Frame('v', 13, (1, 4, serialNumber), (5, 4, 1), (9, 1, 1)));
        }
    }

    private bool Obey(char id, ReadOnlySpan<byte> payload)
    {
        switch (id)
        {
            case '5' when payload[18] is 1 or 2 or 20:
                nextPeriodMs = payload[18] * BeatMs;
                return true;
            case 'F' when payload[0] == 4 && payload[2] <= 2:
                Systems = (SatelliteSystems)payload[2];
                return true;
            case 'Q' when payload[0] <= 1:
                raimIsOn = payload[0] == 1;
                return true;
            case 'M':
                Mask = ((Sentences)payload[2] & Sentences.All) | Sentences.Rmc;
                return true;
            case 'X':
                Mask = Sentences.None;
                ephemeridesDueUtc = default;
                return true;
            default:
                return id == 'V';
        }
    }
}
