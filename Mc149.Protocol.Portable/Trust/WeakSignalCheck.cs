namespace Mc149.Protocol.Portable.Trust;

/// <summary>Signal strength that collapses across the sky, against its recent level.</summary>
internal sealed class WeakSignalCheck
{
    // Trees, streets and a hand over the antenna take less.
    private const double FallDb = 12;
    private const double RecoveredDb = 7;
    private const long RaiseMs = 5000;
    private const long ClearMs = 5000;
    private const long LearnMs = 8000;

    // How fast the usual level follows: up, down, and down to a level that is lower but serves.
    private const double RiseMs = 10_000;
    private const double SinkMs = 120_000;
    private const double ResignMs = 480_000;

    private readonly Hysteresis verdict = new();
    private double usualDbHz;
    private long clearForMs;

    public bool IsRaised => verdict.IsRaised;

    /// <param name="signals">The latest sky.</param>
    /// <param name="stepMs">The time since the last.</param>
    /// <param name="isReal">False for a sky that must not become the measure of the real one.</param>
    public void Judge(Signals signals, long stepMs, bool isReal)
    {
        double fallDb = usualDbHz - signals.Level;
        bool isDown = clearForMs >= LearnMs && fallDb >= (IsRaised ? RecoveredDb : FallDb);
        if (isDown)
        {
            verdict.For(stepMs, RaiseMs);
        }
        else
        {
            // Some receivers list only a part of the sky in each epoch.
            verdict.Against(stepMs, IsRaised ? ClearMs : RaiseMs / 5);
        }

        if (isReal && (!isDown || signals.Serves))
        {
            usualDbHz -= fallDb * stepMs / (stepMs + (isDown ? ResignMs : fallDb > 0 ? SinkMs : RiseMs));
        }

        // The first clear skies are the first measure.
        if (isReal && clearForMs < LearnMs && signals.Level >= SignalGroup.ClearDbHz)
        {
            clearForMs += stepMs;
            usualDbHz = signals.Level;
        }
    }

    /// <summary>There is no signal data any more.</summary>
    public void Clear() => verdict.Clear();
}
