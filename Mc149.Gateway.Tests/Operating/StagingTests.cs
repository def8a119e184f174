using Mc149.Gateway.Receiver.Serial;

namespace Mc149.Gateway.Tests.Operating;

/// <summary>A change can be rehearsed, staged and undone.</summary>
public class StagingTests : OperatorStation
{
    // As if its link were cut on the way to b.
    private const string CannotReachB = """
        user cut
        topic read mc149/#
        topic write mc149/a/cmd/desired
        topic write mc149/+/cmd/desired/previous
        user operator
        """;

    [Fact]
    public void A_site_for_all_is_named_as_worse_and_the_command_that_is_printed_goes_back()
    {
        StartGateway("a");
        StartGateway("b");
        Operate("desire", "--watch", "0", "interval=0.5");

        Result blinding = Operate("desire", "site=48.1,11.5");

        string undo = $"To go back: mc149 desire --undo --broker {UrlOf("operator")}";
        Assert.Equal(["applied: a, b", "worse: a, b (each: off-site)", undo], blinding.Output[1..]);
        Assert.Equal(1, blinding.ExitCode);
        int mark = User.Mark;
        Result back = Child.RunGateway([.. undo.Split(' ')[4..], "--watch", "0"]);
        Assert.Equal(["""mc149/cmd/desired {"revision":3,"interval":0.5}""", "applied: a, b"], back.Output);
        User.Wait("mc149/b/health", "\"state\":\"ok\"", mark);
    }

    [Fact]
    public void A_rehearsal_shows_who_would_take_what_and_changes_nothing()
    {
        Retain("a", "online");
        Retain("b", "online");
        Retain("c", "offline");
        User.Publish("mc149/cmd/desired", """{"revision":4,"Tolerance":5,"trips":true}""", retain: true);
        User.Publish("mc149/b/cmd/desired", """{"revision":1,"tolerance":2}""", retain: true);

        Result fleet = Operate("desire", "--dry-run", "tolerance=8", "trips=");
        Result own = Operate("desire", "--dry-run", "--id", "a", "tolerance=8");

        Assert.Equal(
            [
                "mc149/cmd/desired would get revision 5",
                "  Tolerance: 5 -> 8",
                "  trips: true -> (not set)",
                "would take it: a",
                "would take it: b (its own document overrides Tolerance)",
                "would take it on return: c",
            ],
            fleet.Output);
        Assert.Equal("  tolerance: 5 (the fleet's) -> 8", own.Output[1]);
        User.CatchUp();
        Assert.Equal(2, User.Messages.All.Count(message => message.Topic.Contains("cmd", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_rehearsal_foresees_what_a_gateway_refuses()
    {
        StartGateway("a");
        StartGateway("b", "--no-commands");

        Result ofModule = Operate("desire", "--dry-run", "rate=10");
        Result ofGateway = Operate("desire", "--dry-run", "tolerance=8");

        Assert.Contains("would reject it: a (it is passive, and cannot set rate)", ofModule.Output);
        Assert.Equal(1, ofModule.ExitCode);
        Assert.Contains("would take it: a", ofGateway.Output);
        Assert.Contains("would reject it: b (it has no-commands)", ofGateway.Output);
        Payload.AssertFitsSchema("health", User.Wait("mc149/a/health").Json);
    }

    [Fact]
    public void A_rehearsal_knows_what_the_firmware_lacks()
    {
        Retain("board", "online", "\"state\":\"ok\",\"mqtt\":\"3.1.1\"");

        Assert.Contains(
            "would reject it: board (the firmware has no trips)",
            Operate("desire", "--dry-run", "--id", "board", "trips=on").Output);
        Assert.Contains("would take it: board", Operate("desire", "--dry-run", "trips=on").Output);
        Assert.Contains("would take it: board", Operate("desire", "--dry-run", "--id", "board", "tolerance=8").Output);
    }

    [Fact]
    public void A_rehearsal_knows_a_release_without_desired_settings_and_a_pattern_is_no_id()
    {
        User.Publish("mc149/old/health", """{"state":"ok","uptime":5}""", retain: true);
        User.Publish("mc149/old/status", "online", retain: true);

        Result rehearsal = Operate("desire", "--dry-run", "tolerance=8");
        Result pattern = Operate("desire", "--id", "o*", "tolerance=8");

        Assert.Contains("too old: old (desired settings need 0.3.0)", rehearsal.Output);
        Assert.Equal((1, 2), (rehearsal.ExitCode, pattern.ExitCode));
        User.CatchUp();
        Assert.Empty(User.On("mc149/o*/cmd/desired"));
    }

    [Fact]
    public void An_odometer_is_not_sent_to_several_vehicles()
    {
        Array.ForEach(["a", "b"], id => Retain(id, "online"));

        Result result = Operate("send", "odometer", "1000");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("Give --id", result.Errors, StringComparison.Ordinal);
        User.CatchUp();
        Assert.Empty(User.On("mc149/cmd"));
    }

    [Fact]
    public void Several_documents_change_and_go_back_together_or_not_at_all()
    {
        Array.ForEach(["van-1", "van-2", "mast"], id => Retain(id, "offline"));
        User.Publish("mc149/van-2/cmd/desired", """{"revision":6,"trips":true}""", retain: true);

        Result unmatched = Operate("desire", "--ids", "van-*,bus-*", "tolerance=5");
        Result changed = Operate("desire", "--ids", "new, van-*", "tolerance=5");
        Result back = Operate("desire", "--ids", "van-*,mast", "--undo");

        Assert.Equal([1, 0, 0], new[] { unmatched, changed, back }.Select(result => result.ExitCode));
        Assert.Contains("the last change was to others: mast.", back.Errors, StringComparison.Ordinal);
        Assert.Contains("no gateway new", changed.Errors, StringComparison.Ordinal);
        User.Wait("mc149/van-2/cmd/desired", "\"revision\":8");
        User.CatchUp();
        Assert.Equal(
            ["""{"revision":6,"trips":true}""", """{"revision":7,"trips":true,"tolerance":5}""",
                """{"revision":8,"trips":true}"""],
            User.On("mc149/van-2/cmd/desired").Select(message => message.Text));
        Assert.Equal("""{"revision":2}""", User.On("mc149/van-1/cmd/desired")[^1].Text);
        Assert.Empty(User.On("mc149/cmd/desired").Concat(User.On("mc149/mast/cmd/desired")));
    }

    [Fact]
    public void An_undo_takes_back_only_the_last_change_and_also_if_that_was_given_twice()
    {
        Operate("desire", "--ids", "a,b", "tolerance=5");
        Operate("desire", "--id", "a", "tolerance=8");
        Operate("desire", "--id", "a", "tolerance=8");

        Result back = Operate("desire", "--ids", "a,b", "--undo");

        Assert.Equal(["""mc149/a/cmd/desired {"revision":4,"tolerance":5}"""], back.Output);
    }

    [Fact]
    public void An_interrupted_change_gives_its_way_back()
    {
        Retain("a", "online");
        string[] desire = ["desire", "--broker", UrlOf("operator"), "--id", "a", "--timeout", "600", "tolerance=5"];
        Child waiting = Own(new Child([.. Child.Mc149, .. desire]));
        User.Wait("mc149/a/cmd/desired");

        waiting.Signal(Child.Terminate);

        string last = waiting.Finish().Output[^1];
        Assert.StartsWith("To go back: mc149 desire --undo --id a", last, StringComparison.Ordinal);
        User.Wait("mc149/a/cmd/desired/previous");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_change_that_was_cut_short_is_undone_whether_or_not_it_is_tried_again(bool isTriedAgain)
    {
        Edit = line => line == "user operator" ? CannotReachB : line;
        Operate("desire", "--ids", "a,b", "interval=3");
        DesireCutShort("--ids", "a,b", "interval=7");
        if (isTriedAgain)
        {
            Operate("desire", "--ids", "a,b", "interval=7");
        }

        Result undone = Operate("desire", "--ids", "a,b", "--undo");

        Assert.Equal((0, isTriedAgain ? 2 : 1), (undone.ExitCode, undone.Output.Length));
        Assert.All(undone.Output, line => Assert.EndsWith("\"interval\":3}", line, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("--id b interval=9", "a b")]
    [InlineData("--ids a,b --undo", "b")]
    public void What_is_cut_before_it_reaches_a_document_leaves_its_way_back(string cut, string undoneIds)
    {
        Edit = line => line == "user operator" ? CannotReachB : line;
        Operate("desire", "--ids", "a,b", "interval=3");
        Operate("desire", "--ids", "a,b", "interval=7");
        DesireCutShort(cut.Split(' '));

        Result undone = Operate("desire", "--ids", "a,b", "--undo");
        Result redone = Operate("desire", "--ids", "a,b", "--undo");

        Assert.Equal(
            undoneIds.Split(' ').Select(id => $$"""mc149/{{id}}/cmd/desired {"revision":3,"interval":3}"""),
            undone.Output);
        Assert.Equal(2, redone.Output.Count(line => line.EndsWith("\"interval\":7}", StringComparison.Ordinal)));
    }

    [Fact]
    public void An_undo_leaves_alone_a_gateway_for_which_the_last_change_altered_nothing()
    {
        Operate("desire", "--id", "a", "tolerance=9");
        Operate("desire", "--ids", "a,b", "tolerance=9");

        Result undone = Operate("desire", "--ids", "a,b", "--undo");

        Assert.Equal(["""mc149/b/cmd/desired {"revision":2}"""], undone.Output);
        Assert.Contains("left alone", undone.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void An_undo_is_refused_after_a_change_by_hand()
    {
        Operate("desire", "tolerance=5");
        User.Publish("mc149/cmd/desired", """{"revision":2,"tolerance":6}""", retain: true);

        Result result = Operate("desire", "--undo");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("Nothing was changed", result.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public void A_change_that_the_broker_takes_only_in_part_says_which_part(string version)
    {
        Edit = line => line.Replace("write mc149/+/cmd/desired", "write mc149/a/cmd/desired", StringComparison.Ordinal);

        Result result = Operate("desire", "--mqtt-version", version, "--ids", "a,b,c", "tolerance=5");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("Changed: a. Not confirmed: b, c.", result.Errors, StringComparison.Ordinal);
        User.Wait("mc149/a/cmd/desired/previous");
    }

    [Fact]
    public void Under_the_access_list_of_the_release_before_a_change_works_and_says_that_it_cannot_be_undone()
    {
        Edit = line => line.Replace("desired/#", "desired", StringComparison.Ordinal);

        Result result = Operate("desire", "tolerance=5");

        Assert.Equal(0, result.ExitCode);
        Assert.Contains("cannot be undone", result.Errors, StringComparison.Ordinal);
        User.Wait("mc149/cmd/desired");
    }

    [Theory]
    [InlineData("n", 1)]
    [InlineData("y", 0)]
    public void At_a_terminal_it_asks_before_several_get_one_site(string answer, int exitCode)
    {
        Array.ForEach(["a", "b"], id => Retain(id, "offline"));
        string[] desire = [.. Child.Mc149, "desire", "--broker", UrlOf("operator"), "site=48.1,11.5"];
        using var terminal = new PseudoTerminal(PathOf("terminal"));
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        Child asking = Own(new Child(["sh", "-c", "exec \"$@\" < \"$0\"", PathOf("terminal"), .. desire]));

        terminal.WriteAll(Encoding.UTF8.GetBytes(answer + "\n"), patience.Token);

        Result result = asking.Finish();
        Assert.Contains("2 gateways would get it", result.Errors, StringComparison.Ordinal);
        User.CatchUp();
        Assert.Equal((exitCode, 1 - exitCode), (result.ExitCode, User.On("mc149/cmd/desired").Length));
    }

    private void DesireCutShort(params string[] words) =>
        Assert.Equal(1, Child.RunGateway(["desire", "--broker", UrlOf("cut"), .. words]).ExitCode);
}
