using Mc149.Gateway.Platform;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>The firmware and the documents of desired settings.</summary>
public class FirmwareDesiredTests
{
    [Fact]
    public void A_large_document_is_refused_by_its_size_and_each_revision_is_answered_once()
    {
        var board = new Bench();
        board.Wait(1);
        foreach (int revision in new[] { 1, 1, 2 })
        {
            Desire(board, $$"""{"zones":"{{new string('z', 47_000)}}","revision":{{revision}}}""");
        }

        Assert.Equal(Enumerable.Repeat("it is longer than 4096 bytes", 2), board.On("reply").Texts("message"));
        Assert.Contains("desired-rejected", board.On("health").Last().Names("alarms"));
        Assert.Null(board.Saved);
    }

    [Fact]
    public void What_only_Linux_has_is_passed_over_in_the_fleets_document_also_after_a_restart()
    {
        const string Document = """
            {"revision":4,"trips":true,"zones":{"features":[{"name":"}]\""}]},"interval":5,"a\"b":[[1],2],"c":null}
            """;
        var board = new Bench();
        board.Play(0, 2);
        Desire(board, Document);
        Desire(board, Document);
        var restarted = new Bench(board.Saved);
        restarted.Play(0, 2);

        JsonNode reply = Assert.Single(board.On("reply"));
        Assert.Equal("true", reply.Text("ok"));
        Assert.EndsWith(": trips, zones, a\"b, c", reply.Text("message"), StringComparison.Ordinal);
        Payload.AssertFitsSchema("reply", reply);
        foreach (JsonNode health in new[] { board.On("health").Last(), restarted.On("health").Last() })
        {
            Assert.Equal((4, 5), (health.Number("fleetRevision"), health.Number("interval")));
            Assert.DoesNotContain("desired-rejected", health.Names("alarms"));
        }
    }

    [Theory]
    [InlineData("mc149/a/cmd/desired", "\"trips\":true", "unknown key 'trips'")]
    [InlineData("mc149/cmd/desired", "\"trips\":true,\"interval\":-1", "interval must be")]
    [InlineData("mc149/cmd/desired", "\"broker\":\"x\"", "only on the gateway itself")]
    [InlineData("mc149/cmd/desired", "\"zones\":{\"a\":[1", "malformed JSON")]
    public void Any_other_fault_of_a_document_still_rejects_it(string topic, string members, string cause)
    {
        var board = new Bench();
        board.Wait(1);

        Desire(board, "{\"revision\":1," + members + "}", topic);

        Assert.Contains(cause, Assert.Single(board.On("reply")).Text("message"), StringComparison.Ordinal);
        Assert.Null(board.Saved);
    }

    [Fact]
    public void Of_a_document_only_what_is_taken_is_kept()
    {
        var board = new Bench();
        board.Wait(1);

        Desire(board, $$"""{ "revision": 4,{{new string('\n', 2000)}}"zones": "{{new string('z', 2000)}}" }""");

        Assert.Equal("""{"revision":4}""", JsonNode.Parse(board.Saved!)!.Text("fleet-desired"));
    }

    [Fact]
    public void Desired_settings_are_tried_again_once_a_link_that_kept_breaking_holds()
    {
        var board = new Bench { HangsUpOn = "status" };
        board.Wait(20);
        board.HangsUpOn = null;
        board.Wait(20);
        Assert.DoesNotContain("mc149/cmd/desired", board.Subscriptions);

        board.Wait(60);
        int attempts = board.AttemptsMs.Count;
        board.Wait(3600);

        Assert.Contains("mc149/cmd/desired", board.Subscriptions);
        Assert.Equal(attempts, board.AttemptsMs.Count);
    }

    [Fact]
    public void It_takes_desired_settings_tells_its_version_and_keeps_the_clocks_record_through_an_outage()
    {
        var board = new Bench(config: "pps-pin = 4");
        board.Play(0, 2);
        board.NetworkLoop.OnMessage("mc149/cmd/desired", """{"revision":3,"interval":5}"""u8.ToArray(), true);
        board.Play(2, 4);
        board.Answers = false;
        board.NetworkIsUp = false;
        board.Play(4, 125);
        board.Answers = true;
        board.NetworkIsUp = true;
        board.Play(125, 140);

        JsonNode health = board.On("health").Last();
        Assert.Equal(["3", "5", Product.Version], "fleetRevision interval version".Split(' ').Select(health.Text));
        Assert.Contains("fleet-desired", board.Saved, StringComparison.Ordinal);
        Assert.Equal([Wire.TimeOf(0), Wire.TimeOf(60)], board.On("time/stats").Texts("time"));
    }

    private static void Desire(Bench board, string document, string topic = "mc149/cmd/desired")
    {
        board.NetworkLoop.OnMessage(topic, Encoding.UTF8.GetBytes(document), isRetained: true);
        board.Wait(1);
    }
}
