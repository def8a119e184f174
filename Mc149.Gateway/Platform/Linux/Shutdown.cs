using System.Runtime.InteropServices;

namespace Mc149.Gateway.Platform.Linux;

/// <summary>Turns SIGTERM and SIGINT into an orderly exit.</summary>
internal sealed class Shutdown : IDisposable
{
    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;

    public Shutdown() => registrations =
    [
        PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop),
        PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop),
    ];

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
