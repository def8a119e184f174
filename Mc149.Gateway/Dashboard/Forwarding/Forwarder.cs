using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.Forwarding;

/// <summary>
/// Sends one target what waits in its queue, at least once. The history's thread calls it, and only the requests run
/// elsewhere. It outlasts the file, which is opened afresh after a failure.
/// </summary>
internal sealed class Forwarder(ForwardTarget target, Log log) : IDisposable
{
    private const int MostInMemory = 20_000;
    private const int LeastInBatch = 10;
    private const int MostInBatch = 1000;
    private const int TriesForRejected = 4;
    private const int FinishMs = 2000;
    private const long FarBehindMs = 10_000;

    private readonly HttpPoster poster = new(target);
    private readonly LanePauses pauses = new();
    private readonly Dictionary<string, LaneBatch> batches = [];
    private readonly CancellationTokenSource stopping = new();
    private readonly HashSet<string> loggedCauses = [];
    private long sent;
    private long lost;

    public ForwardTarget Target => target;

    public ForwardingState State { get; private set; } = new(target.Name, 0, 0);

    /// <summary>Takes what has been sent out of the queue. Call <see cref="NoteCommitted"/> after the commit.</summary>
    public void Record(IForwardSource source)
    {
        foreach ((string lane, LaneBatch batch) in batches)
        {
            batch.TakeSnapshot();
            source.Queue.Remove(lane, batch.Unrecorded);
            if (batch.Failure?.Status is not { } status)
            {
                continue;
            }

            if (target.RejectsMessage(status) && pauses.FailuresOf(lane) + 1 >= TriesForRejected)
            {
                source.Queue.Remove(lane, [batch.Failed]);
                batch.GivenUp = 1;
            }
            else if (target.RefusesLane(status) && source.IsRetired(lane))
            {
                batch.GivenUp = source.Queue.Drop(lane);
                batch.IsRetired = true;
            }
        }

        lost += source.Queue.Trim();
    }

    public void NoteCommitted(long nowMs)
    {
        foreach ((string lane, LaneBatch batch) in batches)
        {
            int taken = batch.MarkRecorded();
            sent += taken;
            lost += batch.GivenUp;
            if (taken > 0)
            {
                pauses.NoteSuccess(lane);
            }

            if (batch.IsRetired)
            {
                log.Say($"{lane} is retired, and --{target.Name} refuses it. Messages given up: {batch.GivenUp}.");
                pauses.Forget(lane);
            }
            else if (batch.GivenUp > 0)
            {
                log.Say($"{target.Explain(batch.Failure!, [lane])} Messages given up: {batch.GivenUp}.");
                pauses.Forget(lane);
            }
            else if (batch.Failure is { } failure)
            {
                pauses.NoteFailure(lane, failure, nowMs);
            }

            if (batch.IsOver)
            {
                batches.Remove(lane);
            }
        }
    }

    public void Send(IForwardSource source, long nowMs, long nowUnixMs)
    {
        ForwardQueue queue = source.Queue;
        int size = Math.Clamp(MostInMemory / Math.Max(1, queue.Lanes.Count), LeastInBatch, MostInBatch);
        foreach (string lane in queue.Lanes.Where(lane => !batches.ContainsKey(lane) && pauses.IsDue(lane, nowMs)))
        {
            int most = pauses.FailuresOf(lane) > 0 ? LeastInBatch : size;
            if (queue.Peek(lane, source.ReadyThrough(lane), most) is [_, ..] messages)
            {
                batches[lane] = new LaneBatch(messages, poster, stopping.Token);
            }
        }

        Report(queue, nowUnixMs);
    }

    /// <summary>Gives the requests under way a moment to end, so that a restart does not repeat them.</summary>
    public void Finish()
    {
        stopping.Cancel();
        Task.WhenAny(Task.WhenAll(batches.Values.Select(batch => batch.Work)), Task.Delay(FinishMs)).Wait();
    }

    public void Dispose()
    {
        stopping.Dispose();
        poster.Dispose();
    }

    private void Report(ForwardQueue queue, long nowUnixMs)
    {
        var failing = pauses.Failing.GroupBy(one => one.Failure.Cause).OrderBy(group => group.Key).ToArray();
        string[] problems = Array.ConvertAll(
            failing, group => target.Explain(group.First().Failure, [.. group.Select(one => one.Lane)]));
        foreach ((var group, string problem) in failing.Zip(problems))
        {
            if (loggedCauses.Add(group.Key))
            {
                log.Say(problem);
            }
        }

        if (failing.Length == 0 && loggedCauses.Count > 0)
        {
            loggedCauses.Clear();
            log.Say($"--{target.Name} takes its messages again");
        }

        long behindMs = Math.Max(0, nowUnixMs - queue.OldestUnixMs ?? 0);
        State = new ForwardingState(target.Name, queue.Count, behindMs)
        {
            Sent = sent,
            Lost = lost,
            Failures = [.. failing.Select(group => KeyValuePair.Create(group.Key, group.Count()))],
            Problem = problems.Length == 0 ? WhyBehind(behindMs) : string.Join(' ', problems),
        };
    }

    private string? WhyBehind(long behindMs)
    {
        if (behindMs < FarBehindMs)
        {
            return null;
        }

        return batches.Count == 0
            ? "They wait behind a gateway's backlog."
            : "They go one by one. If this grows, the other end answers more slowly than they come.";
    }

    /// <summary>Some messages of one lane, sent one after the other until one fails.</summary>
    private sealed class LaneBatch
    {
        private readonly List<QueuedMessage> messages;
        private volatile int taken;
        private int takenAtSnapshot;
        private int recorded;

        public LaneBatch(List<QueuedMessage> messages, HttpPoster poster, CancellationToken stop)
        {
            this.messages = messages;
            Work = Task.Run(() => SendAsync(poster, stop), CancellationToken.None);
        }

        public Task<PostFailure?> Work { get; }

        public bool IsOver { get; private set; }

        public PostFailure? Failure { get; private set; }

        public int GivenUp { get; set; }

        public bool IsRetired { get; set; }

        public List<QueuedMessage> Unrecorded => messages[recorded..takenAtSnapshot];

        public QueuedMessage Failed => messages[takenAtSnapshot];

        /// <summary>Copies the sending task's progress so far into the properties.</summary>
        public void TakeSnapshot()
        {
            IsOver = Work.IsCompleted;
            Failure = IsOver && !Work.IsCanceled ? Work.Result : null;
            takenAtSnapshot = taken;
        }

        public int MarkRecorded()
        {
            int count = takenAtSnapshot - recorded;
            recorded = takenAtSnapshot;
            return count;
        }

        private async Task<PostFailure?> SendAsync(HttpPoster poster, CancellationToken stop)
        {
            foreach (QueuedMessage message in messages)
            {
                if (await poster.PostAsync(message.Text, stop) is { } failure)
                {
                    return failure;
                }

                taken++;
            }

            return null;
        }
    }
}
