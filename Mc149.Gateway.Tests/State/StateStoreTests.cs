using Mc149.Gateway.Broker.Delivery;
using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Tests.State;

/// <summary>The order of saves, events and replies. The storms of delivery add the power cuts.</summary>
public class StateStoreTests : IStateHost
{
    private readonly StateStore store;
    private readonly List<string> calls = [];
    private readonly List<Action> acknowledgements = [];
    private string? problem;

    public StateStoreTests() => store = new StateStore(this);

    [Fact]
    public void An_event_is_saved_then_sent_and_leaves_the_state_once_it_is_safe()
    {
        store.AddEvent(StoredStream.Travel, "a"u8);
        store.Tick(0);
        Assert.Equal(["write a"], TakeCalls());

        store.WriteEnded(null, 10);
        store.Tick(1000);
        Assert.Equal(["send a"], TakeCalls());

        acknowledgements[0]();
        store.Tick(2000);
        Assert.Equal(["write "], TakeCalls());
    }

    [Fact]
    public void An_event_that_comes_during_a_write_waits_for_the_next()
    {
        store.AddEvent(StoredStream.Travel, "a"u8);
        store.Tick(0);
        store.AddEvent(StoredStream.Events, "b"u8);
        store.Tick(1);
        store.WriteEnded(null, 10);
        store.WriteEnded(null, 20);

        Assert.Equal(["write a", "send a", "write ab", "send b"], TakeCalls());
    }

    [Fact]
    public void A_failed_save_is_reported_holds_no_event_back_and_is_tried_again()
    {
        store.AddEvent(StoredStream.Travel, "a"u8);
        store.Tick(0);
        store.WriteEnded("no space", 10);
        store.Tick(4000);
        Assert.Equal(["write a", "send unsaved a"], TakeCalls());
        Assert.Equal("no space", problem);

        store.Tick(5010);
        store.WriteEnded(null, 5020);
        store.Tick(60_000);
        Assert.Equal(["write a"], TakeCalls());
        Assert.Null(problem);
    }

    [Fact]
    public void A_command_is_answered_by_a_write_that_began_after_it()
    {
        store.RequestSave();
        store.Tick(0);
        store.RequestSaveForCommand();
        store.WriteEnded(null, 10);
        Assert.Equal(["write ", "write "], TakeCalls());

        store.WriteEnded(null, 20);
        Assert.Equal(["answer"], TakeCalls());
    }

    [Fact]
    public void A_card_that_hangs_is_reported_and_holds_back_neither_events_nor_replies()
    {
        store.RequestSaveForCommand();
        store.Tick(0);
        store.AddEvent(StoredStream.Events, "a"u8);
        store.Tick(StateStore.StalledMs - 1);
        Assert.Equal(["write "], TakeCalls());

        store.Tick(StateStore.StalledMs);
        store.Tick(StateStore.StalledMs + 1);
        Assert.Equal(["send unsaved a", "answer"], TakeCalls());
        Assert.Contains("has not answered", problem, StringComparison.Ordinal);

        store.WriteEnded(null, 60_000);
        Assert.Equal(["write a"], TakeCalls());
        Assert.Null(problem);
    }

    [Fact]
    public void A_start_sends_the_saved_events_in_order_and_keeps_them_until_they_are_safe()
    {
        store.Resume(new GatewayState { Events = [new("event/travel", "a"), new("event", "b")] });
        acknowledgements[0]();
        store.Tick(0);

        Assert.Equal(["send a", "send b", "write b"], TakeCalls());
    }

    GatewayState IStateHost.Gather() => new();

    void IStateHost.StartWrite(GatewayState state) =>
        calls.Add("write " + string.Concat(state.Events!.Select(stored => stored.Payload)));

    void IStateHost.Send(StoredStream stream, byte[] payload, Action onSafe, bool isInState)
    {
        calls.Add((isInState ? "send " : "send unsaved ") + Encoding.UTF8.GetString(payload));
        acknowledgements.Add(onSafe);
    }

    void IStateHost.Report(string? problem) => this.problem = problem;

    void IStateHost.AnswerCommands() => calls.Add("answer");

    private string[] TakeCalls()
    {
        string[] taken = [.. calls];
        calls.Clear();
        return taken;
    }
}
