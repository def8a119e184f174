using System.Threading;

namespace Mc149.Gateway.Nano.Logic;

/// <summary>The firmware's two threads: the caller's runs the core, and a second one the network.</summary>
internal sealed class Firmware
{
    private readonly IBoard board;
    private readonly FirmwareHost host;
    private readonly NetworkLoop network;
    private bool hasEnded;

    public Firmware(FirmwareConfig config, string runId, IBoard board, IBroker broker)
    {
        this.board = board;
        if (config.Broker.UsesTls && config.WatchdogPin < 0)
        {
            board.Log("mqtts without watchdog-pin: a link that dies in a handshake can hang the board for good");
        }

        var mailbox = new Mailbox(config.Topics, config.BacklogCapacity);
        network = new NetworkLoop(broker, mailbox, config.Topics, board);
        host = new FirmwareHost(board, mailbox, config.Topics, config.CoreOptions(runId));
    }

    /// <summary>
    /// Returns only if the network's thread has stopped. The module is read from the start: the network may take
    /// minutes, or never come.
    /// </summary>
    public void Run()
    {
        var watchdog = new WatchdogFeeder(board, network);
        new Thread(RunNetwork).Start();
        try
        {
            while (watchdog.Step())
            {
                board.WaitAsCore(host.Step());
            }
        }
        finally
        {
            hasEnded = true;
            board.WakeNetwork();
        }
    }

    private void RunNetwork()
    {
        while (!hasEnded)
        {
            board.WaitAsNetwork(network.Step());
        }
    }
}
