using System.Runtime.InteropServices;

namespace Mc149.Gateway.Platform.Linux;

/// <summary>Cuts short a system call that only a signal can.</summary>
internal static class Interruption
{
    private const int Urgent = 23;

    // A signal without a handler would be ignored, and interrupt nothing.
    private static readonly PosixSignalRegistration Handler =
        PosixSignalRegistration.Create((PosixSignal)Urgent, context => context.Cancel = true);

    /// <summary>Runs the call on this thread, and signals the thread whenever so long has passed.</summary>
    public static void After(int timeoutMs, Action call)
    {
        GC.KeepAlive(Handler);
        nuint caller = Libc.ThisThread();
        using var isDone = new ManualResetEventSlim();
        var nagger = new Thread(() =>
        {
            while (!isDone.Wait(timeoutMs))
            {
                _ = Libc.SignalThread(caller, Urgent);
            }
        });
        nagger.Start();
        try
        {
            call();
        }
        finally
        {
            isDone.Set();
            nagger.Join();
        }
    }
}
