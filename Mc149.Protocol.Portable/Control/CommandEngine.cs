using Mc149.Protocol.Portable.Framing;
using Mc149.Protocol.Portable.Navigation;
using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Control;

internal delegate void CommandHandler(Command command);

/// <summary>
/// Queues commands and carries them out one frame at a time; in between, it restores the saved settings.
/// </summary>
internal sealed class CommandEngine
{
    private const int QueueCapacity = 32;
    private const string NoPort = "the module's port is not open";

    private readonly Command?[] queue = new Command?[QueueCapacity];
    private readonly ModuleExchange exchange;
    private readonly SettingsRestorer? restorer;
    private readonly CommandHandler onFinished;
    private int head;
    private int queued;
    private Command? active;
    private bool isExchanging;
    private Setting sentSetting = CoreSettings.Info;
    private long sentValue;

    public CommandEngine(SettingValues saved, bool restores, BytesHandler write, CommandHandler onFinished)
    {
        Saved = saved;
        this.onFinished = onFinished;
        exchange = new ModuleExchange(write);
        restorer = restores ? new SettingsRestorer(Saved, Module) : null;
    }

    /// <summary>What users asked for and the module acknowledged.</summary>
    public readonly SettingValues Saved;

    /// <summary>Set when <see cref="Saved"/> changes; cleared by whoever stores it.</summary>
    public bool HasUnsavedChanges;

    public readonly ModuleState Module = new();

    public bool IsPortOpen;

    public bool IsBusy => isExchanging;

    public bool CannotRestore => restorer is { IsFailing: true };

    /// <summary>Whether it sets the module up of its own accord.</summary>
    public bool Restores => restorer != null;

    public bool WantsNvmx => restorer is { WantsNvmx: true };

    public void Submit(Command command, long nowNs)
    {
        if (command.NeedsModule && !IsPortOpen)
        {
            command.Fail(Outcome.Offline, NoPort);
        }
        else if (queued == QueueCapacity)
        {
            command.Fail(Outcome.Busy, "32 commands are waiting; send it again later");
        }

        if (command.HasFailed)
        {
            onFinished(command);
            return;
        }

        queue[(head + queued++) % QueueCapacity] = command;
        if (isExchanging && active == null)
        {
            exchange.StopRetrying();
        }

        Advance(false, nowNs);
    }

    public void SetPort(bool isOpen, long nowNs)
    {
        IsPortOpen = isOpen;
        exchange.Abort();
        Advance(false, nowNs);
        ModuleRestarted();
    }

    /// <summary>A setting of the module has changed, or gone, otherwise than by a command.</summary>
    public void Restore(Setting setting) => restorer?.NoteChange(setting);

    public void ModuleRestarted()
    {
        Module.ForgetIdentity();
        restorer?.StartOver();
    }

    /// <summary>While it is not allowed, the module is told to speak NMEA wherever NVMX is wanted.</summary>
    public void AllowNvmx(bool isAllowed, bool isToBeSent) => restorer?.AllowNvmx(isAllowed, isToBeSent);

    public void ResendProtocol() => restorer?.ResendProtocol();

    public void NoteUnwantedNvmx(long nowNs)
    {
        if (Module.ObserveNvmx(nowNs) && active == null)
        {
            restorer?.Compare(Module.Current);
        }
    }

    public void Observe(Epoch epoch, long nowNs)
    {
        if (Module.Observe(epoch, nowNs) && active == null)
        {
            restorer?.Compare(Module.Current);
        }
    }

    public void OnAnswer(NvmxFrame frame, long nowNs)
    {
        if (frame.Letter == DeviceInfo.Id)
        {
            Module.Identify(new DeviceInfo(frame));
            exchange.OnInfo();
        }
        else
        {
            exchange.OnAnswer(frame.Letter, new CommandAnswer(frame).CommandId, nowNs);
        }
    }

    /// <summary>Does whatever is due.</summary>
    public void Advance(bool moduleTalks, long nowNs)
    {
        exchange.Tick(nowNs);
        while (!isExchanging || exchange.Outcome != Outcome.Pending)
        {
            if (isExchanging)
            {
                FinishStep(nowNs);
            }
            else if (active != null)
            {
                Continue(active, nowNs);
            }
            else if (queued > 0)
            {
                Begin();
            }
            else if (IsPortOpen && restorer?.Next(moduleTalks, nowNs) is { } setting)
            {
                StartStep(setting, restorer.ValueOf(setting), nowNs);
                if (restorer.IsFirstInfoRequest)
                {
                    exchange.StopRetrying();
                }
            }
            else
            {
                return;
            }
        }
    }

    private static string Explain(Outcome outcome, string setting) => outcome switch
    {
        Outcome.Rejected => "the module rejected " + setting,
        Outcome.Unsupported => "the module does not know the command for " + setting,
        Outcome.Timeout => "the module did not answer the command for " + setting,
        _ => NoPort,
    };

    private void Begin()
    {
        active = queue[head]!;
        queue[head] = null;
        head = (head + 1) % QueueCapacity;
        queued--;
        if (active.NeedsModule && !IsPortOpen)
        {
            active.Fail(Outcome.Offline, NoPort);
        }
        else if (active.IsReset)
        {
            BeginReset(active);
        }
    }

    private void BeginReset(Command command)
    {
        command.Imply(CoreSettings.Rate, Scaled.Or(Saved.Under(CoreSettings.Rate), 1));
        command.Imply(
            CoreSettings.Constellation, Scaled.Or(Saved.Under(CoreSettings.Constellation), (int)Constellation.Both));
        command.Imply(CoreSettings.Protocol, Scaled.Or(Saved.Under(CoreSettings.Protocol), CoreSettings.Nvmx));

        // The manual does not say how RAIM starts, so it is touched only to undo what a command has set.
        long raim = Scaled.Or(Saved.Under(CoreSettings.Raim), 1);
        if (Saved.Has(CoreSettings.Raim) && Saved[CoreSettings.Raim] != raim)
        {
            command.Imply(CoreSettings.Raim, raim);
        }
    }

    private void Continue(Command command, long nowNs)
    {
        foreach (Setting setting in Saved.Table.Rows)
        {
            if (command.HasFailed || !command.Wanted.Has(setting) || command.Applied.Has(setting))
            {
                continue;
            }

            if (setting.Is(SettingUse.Module))
            {
                StartStep(setting, command.Wanted[setting], nowNs);
                return;
            }

            Apply(command, setting);
        }

        active = null;
        onFinished(command);
    }

    private void StartStep(Setting setting, long value, long nowNs)
    {
        isExchanging = true;
        sentSetting = setting;
        sentValue = value;
        exchange.Start(setting, value, nowNs);
    }

    private void FinishStep(long nowNs)
    {
        isExchanging = false;
        if (exchange.Outcome == Outcome.Ok)
        {
            Module.Acknowledge(sentSetting, sentValue, nowNs);
        }

        if (active == null)
        {
            restorer?.Finish(sentSetting, exchange.Outcome, nowNs);
        }
        else if (exchange.Outcome == Outcome.Ok)
        {
            Apply(active, sentSetting);
        }
        else
        {
            active.Fail(exchange.Outcome, Explain(exchange.Outcome, sentSetting.Name));
        }
    }

    private void Apply(Command command, Setting setting)
    {
        // Not before the module has answered: a reset that fails at once changes nothing.
        if (command.IsReset && !command.Applied.Has(CoreSettings.Reset))
        {
            command.Applied[CoreSettings.Reset] = 1;
            foreach (Setting row in Saved.Table.Rows)
            {
                if (row.Is(SettingUse.Command))
                {
                    command.Undone.Put(row, Saved.Given(row));
                    Saved.Put(row, null);
                }
            }

            HasUnsavedChanges = true;
        }

        command.Applied.Put(setting, command.Wanted.Get(setting));
        if (setting.Is(SettingUse.Saved) && !command.Implied.Has(setting))
        {
            HasUnsavedChanges |= !Saved.Has(setting) || Saved.Text(setting) != command.Wanted.Text(setting);
            Saved.Put(setting, command.Wanted.Get(setting));
        }
    }
}
