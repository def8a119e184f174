using System.Runtime.InteropServices;

namespace Mc149.Gateway.Platform.Linux;

/// <summary>Turns SIGTERM and SIGINT into an orderly exit.</summary>
internal sealed class Shutdown : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;

    /// <param name="others">Further signals that mean the same.</param>
    public Shutdown(params PosixSignal[] others)
    {
        PosixSignal[] signals = [PosixSignal.SIGTERM, PosixSignal.SIGINT, .. others];
        registrations = Array.ConvertAll(signals, signal => PosixSignalRegistration.Create(signal, Stop));
    }

    public CancellationToken Token => source.Token;

    public void Request() => source.Cancel();

    // The source is left alone: another thread may still ask for a stop.
    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private void Stop(PosixSignalContext context)
    {
        context.Cancel = true;
        source.Cancel();
    }
}
