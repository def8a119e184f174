using Mc149.Gateway.Files.Captures;
using Mc149.Gateway.Local;
using Mc149.Gateway.Local.Rtcm;
using Mc149.Gateway.Receiver;
using Mc149.Gateway.Rtk;
using Mc149.Gateway.Service.Observers;
using Mc149.Gnss.Checks;

namespace Mc149.Gateway.Service;

/// <summary>Opens the outputs that the settings ask for: RTCM, the rover, chrony, local clients, a recording.</summary>
internal sealed class Outputs(
    GatewaySettings settings, Uplink uplink, HostAlarms alarms, Log log, Action<Action> underLock)
{
    /// <summary>Put them before all other observers. RTCM leads, since its clients wait for each epoch.</summary>
    public List<GatewayObserver> Open(ObserverContext context, RangeExaminer ranges)
    {
        List<GatewayObserver> observers = [];
        IRtcmOutput[] rtcm = [.. settings.Rtcm.Open(settings, uplink.Outbox, alarms, log)];
        Rover? rover = null;
        if (rtcm.Length > 0 || settings.Corrections != null)
        {
            var supply = new RangeSupply(context, ranges);
            observers.Add(supply);
            if (rtcm.Length > 0)
            {
                observers.Add(new Corrections(context, supply, rtcm));
            }

            if (settings.Corrections is { } source)
            {
                rover = StartRover(context, supply, source);
                observers.Add(rover);
            }
        }

        if (settings.ChronySocket != null)
        {
            observers.Add(new ChronyFeed(settings.ChronySocket, alarms));
        }

        if (settings.Gpsd != null || settings.Nmea != null)
        {
            var servers = new LocalServers(settings.Gpsd, settings.Nmea, log)
            {
                ExpectsSolution = () => rover is { ExpectsSolution: true },
            };
            rover?.Answered += servers.OnSolution;
            observers.Add(servers);
        }

        if (settings.RecordFolder != null)
        {
            int weekFloorUnixDay = (int)settings.Values[CoreSettings.WeekFloor];
            long mostBytes = settings.Values[HostSettings.RecordSize];
            observers.Add(new Recorder(settings.RecordFolder, mostBytes, weekFloorUnixDay, alarms));
            if (Writability.ProblemWith(settings.RecordFolder) is { } problem)
            {
                alarms.Raise(Alarm.RecordFailed, problem);
            }
        }

        return observers;
    }

    private Rover StartRover(ObserverContext context, RangeSupply ranges, CorrectionSource source)
    {
        var rover = new Rover(context, ranges, source, underLock, alarms, log);
        uplink.CorrectionsHeard += bytes => rover.Inbox.Add(bytes);
        rover.Answered += (_, solved) =>
        {
            if (solved != null)
            {
                uplink.Outbox.SendTransient(uplink.Topics.Rtk, RtkPayload.Of(solved));
            }
        };
        return rover;
    }
}
