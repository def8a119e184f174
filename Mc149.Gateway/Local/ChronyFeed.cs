using System.Runtime.InteropServices;
using Mc149.Gateway.Receiver;

namespace Mc149.Gateway.Local;

/// <summary>
/// Samples for chrony's "refclock SOCK". Each is addressed afresh, so chronyd may start later or restart.
/// </summary>
internal sealed class ChronyFeed(string path, HostAlarms alarms) : GatewayObserver, IDisposable
{
    private const int Magic = 0x534F434B;

    private readonly DatagramSender sender = new(path);

    /// <summary>
    /// The 40-byte form, for a 64-bit time_t. chrony wants true minus system, the opposite of our offset.
    /// </summary>
    public static void Encode(Span<byte> sample, long unixNs, long offsetNs)
    {
        sample.Clear();
        MemoryMarshal.Write(sample, unixNs / HostClock.NsPerSecond);
        MemoryMarshal.Write(sample[8..], unixNs % HostClock.NsPerSecond / 1000);
        MemoryMarshal.Write(sample[16..], -offsetNs / 1e9);
        MemoryMarshal.Write(sample[36..], Magic);
    }

    public override void OnPulse(long edgeUnixNs, long offsetNs) => Send(edgeUnixNs, offsetNs);

    public override void OnArrivalSample(long unixMs, long arrivalSteadyNs)
    {
        long arrivalUnixNs = HostClock.UnixNs - (HostClock.SteadyNs - arrivalSteadyNs);
        Send(arrivalUnixNs, arrivalUnixNs - (unixMs * HostClock.NsPerMs));
    }

    public void Dispose() => sender.Dispose();

    private void Send(long edgeUnixNs, long offsetNs)
    {
        // chrony silently drops a sample dated in the future or long ago, and a pipe's stamps may be on any clock.
        long nowNs = HostClock.UnixNs;
        Span<byte> sample = stackalloc byte[40];
        Encode(sample, nowNs - edgeUnixNs is >= 0 and <= HostClock.NsPerSecond ? edgeUnixNs : nowNs, offsetNs);
        if (sender.Send(sample) is { } problem)
        {
            alarms.Raise(
                Alarm.ChronyUnreachable,
                $"cannot feed chrony at {path}: {problem}. "
                + $"Start chronyd with 'refclock SOCK {path}', and let this user write to the socket.");
        }
        else
        {
            alarms.Clear(Alarm.ChronyUnreachable);
        }
    }
}
