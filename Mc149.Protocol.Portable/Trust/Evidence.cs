using Mc149.Protocol.Portable.Faults;
using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;

namespace Mc149.Protocol.Portable.Trust;

/// <summary>
/// Examines the ranges and ephemerides, which the core does not.
/// The rules of <see cref="IFrameSink"/> hold: arguments are reused once the call returns.
/// </summary>
public interface IEvidenceSource
{
    /// <summary>Takes every frame, before the core does.</summary>
    void OnFrame(NvmxFrame frame);

    /// <summary>Brings the evidence up to date for an NVMX epoch, before the core judges it.</summary>
    void Examine(Epoch epoch, Evidence evidence);
}

/// <summary>What an <see cref="IEvidenceSource"/> has found. A missing value is <see cref="Scaled.Unknown"/>.</summary>
public sealed class Evidence
{
    internal Evidence()
    {
    }

    /// <summary>
    /// Whether GPS and GLONASS have both, for some seconds, confirmed the place and time that the receiver claims.
    /// </summary>
    public bool SystemsAgree { get; set; }

    /// <summary>The distance that holds the true place 95% of the time.</summary>
    public long HorizontalErrorMm { get; set; } = Scaled.Unknown;

    /// <summary>The distance that holds the true height 95% of the time.</summary>
    public long VerticalErrorMm { get; set; } = Scaled.Unknown;

    /// <summary>The horizontal dilution of precision.</summary>
    public long HdopThousandths { get; set; } = Scaled.Unknown;

    /// <summary>The vertical dilution of precision.</summary>
    public long VdopThousandths { get; set; } = Scaled.Unknown;

    /// <summary>
    /// Whether this module's GPS ranges have ever fitted its place, so that they are known to be read rightly.
    /// The source sets it, and the core keeps it for the module's life.
    /// </summary>
    public bool HasHadGoodGps { get; set; }

    /// <summary>The same for GLONASS.</summary>
    public bool HasHadGoodGlonass { get; set; }

    /// <summary>True until the first call: what was learnt before is of another file, and must be forgotten.</summary>
    public bool IsNew { get; internal set; } = true;

    internal int Fired;

    /// <summary>By the index of the check.</summary>
    internal readonly int[] Obstacles = new int[Check.All.Length];

    /// <summary>Says whether a check has fired. That holds until the next report of it.</summary>
    public void Report(Check check, bool hasFired) => Fired = (Fired & ~check.Bit) | (hasFired ? check.Bit : 0);

    /// <summary>Says why a check cannot run. That holds until the next report of it.</summary>
    public void ReportObstacle(Check check, CheckObstacle obstacle) => Obstacles[check.Index] = (int)obstacle;
}
