using Mc149.Protocol.Portable.Numbers;
using Mc149.Protocol.Portable.Nvmx;
using Mc149.Protocol.Portable.Settings;

namespace Mc149.Protocol.Portable.Control;

internal delegate void BytesHandler(byte[] bytes, int count);

/// <summary>
/// One frame in flight, with its retries. An answer names only a command's id, so the answers still owed
/// for an earlier value are counted, and that many are passed over before one is believed.
/// </summary>
internal sealed class ModuleExchange(BytesHandler write)
{
    private const int MaxAttempts = 3;

    // Over a second, in case the module answers a change of rate only when it takes effect.
    private const long AnswerTimeoutNs = 1200 * Scaled.NsPerMs;
    private const long OwedForNs = 10 * Scaled.NsPerSecond;

    private readonly byte[] frame = new byte[NvmxCommand.MaxBytes];
    private readonly OwedAnswers[] owedAnswers = { new(), new(), new(), new(), new(), new() };
    private char id;
    private int length;
    private int attemptsLeft;
    private long deadlineNs;
    private bool wasRejected;
    private bool isAcknowledged;
    private bool awaitsInfo;

    public Outcome Outcome;

    public void Start(Setting setting, long value, long nowNs)
    {
        NvmxCommand command = SettingFrames.CommandFor(setting, value);
        id = command.Id;
        length = command.WriteTo(frame);
        OwedFor(id)!.Open(value, nowNs);
        Outcome = Outcome.Pending;
        attemptsLeft = MaxAttempts;
        wasRejected = false;
        isAcknowledged = false;
        awaitsInfo = setting == CoreSettings.Info;
        Retry(nowNs);
    }

    public void StopRetrying() => attemptsLeft = 0;

    public void Abort()
    {
        if (Outcome == Outcome.Pending)
        {
            Outcome = Outcome.Offline;
        }
    }

    public void Tick(long nowNs)
    {
        if (Outcome == Outcome.Pending && nowNs >= deadlineNs)
        {
            Retry(nowNs);
        }
    }

    public void OnInfo()
    {
        awaitsInfo = false;
        if (Outcome == Outcome.Pending && isAcknowledged)
        {
            Outcome = Outcome.Ok;
        }
    }

    public void OnAnswer(char verdict, char commandId, long nowNs)
    {
        bool isForThisValue = OwedFor(commandId) is { } owed && owed.Settle();
        if (Outcome != Outcome.Pending || commandId != id)
        {
            return;
        }

        if (!isForThisValue)
        {
            // The skipped answer may have been for this value. Commands are safe to repeat, so send it again.
            Send(nowNs);
        }
        else if (verdict == CommandAnswer.DoneId)
        {
            isAcknowledged = true;
            Outcome = awaitsInfo ? Outcome.Pending : Outcome.Ok;
        }
        else if (verdict == CommandAnswer.UnknownId)
        {
            Outcome = Outcome.Unsupported;
        }
        else
        {
            // A rejection may only mean that noise broke the checksum.
            wasRejected = true;
            Retry(nowNs);
        }
    }

    private OwedAnswers? OwedFor(char commandId)
    {
        int index = commandId is > ' ' and <= '~' ? NvmxCommand.Ids.IndexOf(commandId) : -1;
        return index < 0 ? null : owedAnswers[index];
    }

    private void Retry(long nowNs)
    {
        if (attemptsLeft-- > 0)
        {
            Send(nowNs);
        }
        else
        {
            Outcome = wasRejected ? Outcome.Rejected : Outcome.Timeout;
        }
    }

    private void Send(long nowNs)
    {
        deadlineNs = nowNs + AnswerTimeoutNs;
        OwedFor(id)!.Owe(nowNs);
        write(frame, length);
    }

    /// <summary>The answers that are owed for one command id.</summary>
    private sealed class OwedAnswers
    {
        // After a long silence, at most this many stale answers are skipped.
        private const int MaxOwed = 4 * MaxAttempts;

        private long value;
        private int owedForValue;
        private int owedForEarlier;
        private long lastSentNs;

        public void Open(long newValue, long nowNs)
        {
            if (nowNs - lastSentNs > OwedForNs)
            {
                owedForValue = owedForEarlier = 0;
            }

            if (newValue != value)
            {
                owedForEarlier = owedForEarlier + owedForValue < MaxOwed ? owedForEarlier + owedForValue : MaxOwed;
                owedForValue = 0;
                value = newValue;
            }
        }

        public void Owe(long nowNs)
        {
            owedForValue++;
            lastSentNs = nowNs;
        }

        /// <summary>Counts an answer. True if it is surely about the latest value.</summary>
        public bool Settle()
        {
            if (owedForEarlier > 0)
            {
                owedForEarlier--;
                return false;
            }

            owedForValue -= owedForValue > 0 ? 1 : 0;
            return true;
        }
    }
}
