namespace Mc149.Gateway.Tests.Nano;

/// <summary>The firmware on a link, a library or a broker that works only in part.</summary>
public class FirmwareLinkTests
{
    [Fact]
    public void Lost_acknowledgements_cost_no_position_and_no_connection()
    {
        Bench board = AfterOutage(new Bench(config: "passive") { LosesAnswer = id => id % 7 == 0 });
        int attempts = board.AttemptsMs.Count;

        board.Play(30, 120);

        Assert.Equal(attempts, board.AttemptsMs.Count);
        Assert.Equal(120, board.On("position").Concat(board.On("position/backlog")).Texts("time").Distinct().Count());
        Assert.Equal("ok", board.On("health").Last().Text("state"));
    }

    [Fact]
    public void The_backlog_drains_although_live_data_fills_half_the_window()
    {
        Bench board = AfterOutage(new Bench { RoundTripMs = 8000 });

        board.Play(30, 150);

        Assert.Equal(0, board.On("health").Last().Number("queued"));
    }

    [Fact]
    public void A_broker_that_hangs_up_on_the_backlog_still_gets_most_live_positions_and_an_alarm()
    {
        Bench board = AfterOutage(new Bench { HangsUpOn = "position/backlog" });

        board.Play(30, 330);

        Assert.InRange(board.On("position").Count(), 250, 330);
        Assert.Contains("publish-throttled", board.On("health").Last().Names("alarms"));
    }

    [Fact]
    public void A_document_that_starves_a_slow_link_is_done_without_and_an_alarm_says_so()
    {
        var board = new Bench();
        board.BeforeTurn = _ => board.Answers = !board.Subscriptions.Contains("mc149/cmd/desired") && board.IsConnected;

        board.Play(0, 160);

        JsonNode health = board.On("health").Last();
        Assert.Contains("desired-rejected", health.Names("alarms"));
        Assert.Equal(0, health.Number("queued"));

        board.BeforeTurn = _ => board.Answers = true;
        board.Play(160, 420);
        Assert.DoesNotContain("desired-rejected", board.On("health").Last().Names("alarms"));
    }

    [Fact]
    public void A_link_that_is_dead_for_some_connections_is_not_blamed_on_the_desired_settings()
    {
        var board = new Bench { Answers = false };
        board.Play(0, 70);

        board.Answers = true;
        board.Play(70, 200);

        Assert.DoesNotContain("desired-rejected", board.On("event").Texts("alarm"));
        Assert.Contains("mc149/cmd/desired", board.Subscriptions);
    }

    [Fact]
    public void On_a_link_that_positions_fill_health_and_events_still_come()
    {
        var board = new Bench(config: "passive") { RoundTripMs = 3000 };

        PlayAtTenHertz(board, seconds: 100);

        Assert.InRange(board.On("health").Count(), 10, 30);
        Assert.Contains("spool-full", board.On("event").Texts("alarm"));
        Assert.True(board.On("health").Last().Number("dropped") > 200);
    }

    [Fact]
    public void A_metered_health_outwaits_a_stall_that_has_filled_the_window()
    {
        var board = new Bench(config: "passive\nmetered\ntolerance = 0");
        board.BeforeTurn = nowMs => board.Answers = nowMs is < 10_000 or > 22_000;

        PlayAtTenHertz(board, seconds: 15);
        board.Wait(15);

        Assert.Equal(("down", 1), (board.On("health").Last().Text("state"), board.AttemptsMs.Count));
    }

    [Fact]
    public void After_a_flood_of_commands_the_desired_settings_are_fetched_again()
    {
        var board = new Bench();
        board.Wait(1);

        Array.ForEach([.. Enumerable.Repeat("info", 50)], board.Command);
        board.Wait(20);

        Assert.Equal((2, 1), (board.AttemptsMs.Count, board.Goodbyes));
    }

    [Fact]
    public void A_metered_link_that_holds_for_minutes_is_tried_again_at_once()
    {
        var board = new Bench(config: "metered");
        for (int cut = 0; cut < 8; cut++)
        {
            board.Wait(600);
            board.Close();
        }

        board.Wait(12);

        Assert.True(board.IsConnected);
    }

    private static Bench AfterOutage(Bench board)
    {
        board.NetworkIsUp = false;
        board.Play(0, 20);
        board.NetworkIsUp = true;
        board.Play(20, 30);
        return board;
    }

    private static void PlayAtTenHertz(Bench board, int seconds)
    {
        for (int tenth = 0; tenth < 10 * seconds; tenth++)
        {
            board.Receive(Wire.Nvmx(Wire.At(tenth / 10.0)));
            board.Wait(0.1);
        }
    }
}
