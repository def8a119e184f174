using System.Text.RegularExpressions;
using Mc149.Gateway.Simulator;
using Mc149.Protocol.Portable;
using Mc149.Protocol.Portable.Telemetry;

namespace Mc149.Gateway.Tests.Core.Telemetry;

/// <summary>What the core says of itself must be so.</summary>
public class TruthfulnessTests
{
    private readonly CoreRig gateway = new(new GatewayOptions { Access = ModuleAccess.Passive });
    private int second;

    [Fact]
    public void Each_setting_of_the_pace_holds_or_the_reply_names_what_overrides_it() => Property.Holds(150, random =>
    {
        var test = new TruthfulnessTests();
        var asked = new Dictionary<string, int> { ["interval"] = 0, ["tolerance"] = -1, ["metered"] = 0, ["live"] = 0 };
        string said = "";
        for (int left = random.Next(1, 6); left > 0; left--)
        {
            string key = asked.Keys.ElementAt(random.Next(4));
            asked[key] = random.Next(2) * key switch { "interval" => 30, "tolerance" => 5, "metered" => 1, _ => 600 };
            test.gateway.Command($"{key} {asked[key]}");
            if (key != "live")
            {
                said = test.gateway.Replies[^1].Text("message") ?? "";
            }
        }

        test.Play(90, Still);

        int sent = test.gateway.Positions.Length;
        bool isThinned = asked["tolerance"] > 0
            || (asked["metered"] == 1 && (asked["tolerance"] < 0 || asked["interval"] == 0));
        Assert.Equal(asked["live"] > 0 ? 90 : isThinned ? 1 : asked["interval"] > 0 ? 3 : 90, sent);
        Assert.Equal(isThinned && asked["interval"] > 0, Regex.IsMatch(said, "(tolerance|metered) overrides interval"));
        Assert.Equal(isThinned ? 0 : asked["interval"], test.gateway.Health.Number("interval"));
    });

    [Fact]
    public void A_reset_lists_what_it_undid()
    {
        var rig = new CoreRig();
        rig.Command("metered on");
        rig.Command("reset");
        rig.RunWith(new SimulatedModule(Route.Default, 1), 3);

        Assert.Equal(["metered"], rig.Replies[1].Names("undone"));
        Payload.AssertFitsSchema("reply", rig.Replies[1]);
    }

    [Fact]
    public void After_replugs_on_a_metered_link_the_state_is_not_down_while_positions_arrive()
    {
        gateway.Command("metered on");
        for (int replug = 0; replug < 7; replug++)
        {
            Play(5, Still);
            gateway.SetPort(false);
            gateway.Wait(1.5);
            gateway.SetPort(true);
            second += 2;
        }

        Play(5, Still);

        Assert.Equal(("degraded", "up"), (gateway.Health.Text("state"), gateway.Health.Text("link")));
        Assert.DoesNotContain(
            gateway.All(Topic.Health), health => health.Text("state") == "down" == (health.Text("link") == "up"));
    }

    [Fact]
    public void After_four_short_losses_on_a_metered_link_a_garage_still_ends_the_track()
    {
        gateway.Command("metered on");
        for (int loss = 0; loss < 5; loss++)
        {
            Play(20, scene => scene);
            Play(loss < 4 ? 1 : 5, scene => scene with { HasFix = false });
        }

        Assert.Equal(
            ("ok", Wire.TimeOf(second - 5)), (gateway.Positions[^2].Text("fix"), gateway.Positions[^2].Text("time")));
        Assert.Equal("none", gateway.Positions[^1].Text("fix"));
    }

    [Fact]
    public void A_fall_that_is_rationed_carries_its_true_time()
    {
        for (int loss = 0; loss < 5; loss++)
        {
            Play(5, Still);
            Play(2, scene => scene with { HasFix = false });
        }

        Play(70, Still);

        DateTime[] times = [.. gateway.Events[^2..].Select(one => (DateTime)one["time"]!)];
        Assert.Equal(["raised", "cleared"], gateway.Events[^2..].Texts("event"));
        Assert.Equal(2, (times[1] - times[0]).TotalSeconds, 0.1);
    }

    private static Scene Still(Scene scene) =>
        (Route.Default with { SizeMetres = 0 }).At(scene.Utc, SatelliteSystems.Both, withSky: false);

    private void Play(int seconds, Func<Scene, Scene> change)
    {
        for (int end = second + seconds; second < end;)
        {
            gateway.Receive(Wire.Nvmx(change(Wire.At(++second))), at: second);
        }

        gateway.Wait(0.4);
    }
}
