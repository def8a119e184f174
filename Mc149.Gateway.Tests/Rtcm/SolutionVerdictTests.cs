using Mc149.Gateway.Local.Nmea;
using Mc149.Gateway.Rtk;
using Mc149.Gnss.Geometry;

namespace Mc149.Gateway.Tests.Rtcm;

/// <summary>When a rover believes its solver's lines, and when it blames the solver.</summary>
public class SolutionVerdictTests
{
    private static readonly LocalFrame Site = new(35.134707705, 136.977577939, 104.853);
    private static readonly EpochReport Own =
        new() { Place = (35, 137), HeightAboveEllipsoid = 100, VerticalError = 12 };

    [Theory]
    [InlineData(5, true, 9, 17)]
    [InlineData(12, true, 15, 24)]
    [InlineData(12, true, 40, 40)]
    [InlineData(12, true, 9, null)]
    [InlineData(12, false, 15, null)]
    [InlineData(12, false, 30, 30)]
    public void After_a_long_break_a_fix_waits_for_the_base_to_give_its_place(
        int breakSeconds, bool hasFloats, int placeSecond, int? provenSecond)
    {
        var proof = new FixProof();
        bool IsInBreak(int second) => second >= 10 && second < 10 + breakSeconds;
        bool IsProven(int second) => proof.IsProven(
            new RtkSolution(1000 * second, IsInBreak(second) ? RtkKind.Float : RtkKind.Fixed, Site, 9),
            1000 * (second < placeSecond ? 0 : placeSecond));

        int[] proven = [.. Enumerable.Range(0, 200).Where(second => hasFloats || !IsInBreak(second)).Where(IsProven)];

        Assert.Equal(provenSecond, proven.Cast<int?>().FirstOrDefault(second => second >= 10));
    }

    [Theory]
    [InlineData(60_000, 42)]
    [InlineData(12_000, 50)]
    public void A_new_solvers_fix_must_last_and_needs_a_place_that_is_not_overdue(long mostAgeMs, int provenSecond)
    {
        var proof = new FixProof { MostPlaceAgeMs = mostAgeMs };
        bool IsProven(int second) => proof.IsProven(
            new RtkSolution(1000 * second, RtkKind.Fixed, Site, 9) { IsFirstOfSolver = second == 40 },
            second < 50 ? 0 : 50_000);

        Assert.Equal(provenSecond, Enumerable.Range(0, 60).Where(IsProven).First(second => second >= 40));
    }

    [Fact]
    public void Solutions_that_stop_are_soon_a_fault_and_it_stands_until_one_comes()
    {
        var faults = new RoverFaults(new FleetBase("mc149/base/raw/rtcm"), startMs: 0);
        var sound = new BaseStatus(QuietMs: 0, HasPlace: true, AgeMs: 0, BaselineMetres: 10);
        bool IsRaisedAt(int second) => faults.Cause(sound, null, 1000 * second, 1_800_000_000_000) != null;
        faults.NoteSolved();
        faults.NoteFed(nowMs: 0);
        Assert.Equal((false, true), (IsRaisedAt(14), IsRaisedAt(15)));

        faults.NoteUnfed();
        Assert.True(IsRaisedAt(20));

        faults.NoteSolved();
        Assert.False(IsRaisedAt(21));
    }

    [Fact]
    public void A_solver_that_stays_contradicted_begins_anew_before_the_base_is_blamed_and_then_once_a_minute()
    {
        var faults = new RoverFaults(new FleetBase("mc149/base/raw/rtcm"), startMs: 0);
        faults.NoteVerdict(isContradicted: true, hasStrayed: true, nowMs: 0);

        Assert.Equal([4, 64, 124], Enumerable.Range(0, 130).Where(second => faults.TakeFreshStart(1000 * second)));
    }

    [Theory]
    [InlineData("1 1 1 1", 0.01, 100, "float float fixed fixed")]
    [InlineData("1 1 2 1 1 5 1", 0.01, 100, "float float float float float none float")]
    [InlineData("1 1 1", 0.2, 100, "float float float")]
    [InlineData("1 1 1", 0.01, 146, "none none none")]
    public void A_fix_counts_once_it_has_lasted_is_sharp_and_the_modules_own_fix_bears_it_out(
        string qualities, double sigmaMetres, double heightMetres, string solutions)
    {
        var judge = new SolutionJudge();
        IEnumerable<string> lines = qualities.Split(' ').Select((quality, second) => FormattableString.Invariant(
            $"2320 {second}.000 35.0 137.0 {heightMetres} {quality} 9 {sigmaMetres} 0 0.02 0 0 0 1.00 9.9\r"));

        EpochReport?[] reports = [.. lines.Select(line => judge.Judge(RtkSolution.Parse(line, 0)!, Own, 10))];

        Assert.Equal(solutions, string.Join(' ', reports.Select(report => RtkPayload.NameOf(report?.Quality))));
        Assert.All(reports, one => Assert.True(one is not { Quality: FixQuality.Float, HorizontalError: < 0.5 }));
    }

    [Fact]
    public void A_float_that_steps_while_the_modules_fix_stays_has_that_step_in_its_error_for_a_while()
    {
        const double StepMetres = 3.33;
        var judge = new SolutionJudge();
        double ErrorAt(int second)
        {
            string place = second < 10 ? "35.0 137.0 100 1" : "35.00003 137.0 100 2";
            var solution = RtkSolution.Parse($"2320 {second}.000 {place} 9 0.01 0 0.02 0 0 0 1.00 9.9\r", 0);
            return judge.Judge(solution!, Own, 10)!.HorizontalError!.Value;
        }

        double[] errors = [.. Enumerable.Range(0, 50).Select(ErrorAt)];

        Assert.InRange(errors[9], 0, 0.05);
        Assert.All(errors[10..22], error => Assert.InRange(error, StepMetres, StepMetres + 1));
        Assert.InRange(errors[^1], 0.5, 1);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1.5, false)]
    public void A_drift_of_three_metres_shows_a_solver_astray_only_at_rest(double speed, bool hasStrayed)
    {
        var judge = new SolutionJudge();
        for (int second = 0; second < 12; second++)
        {
            string place = second < 10 ? "35.0 137.0 100 1" : "35.00003 137.0 100 2";
            var solution = RtkSolution.Parse($"2320 {second}.000 {place} 9 0.01 0 0.02 0 0 0 1.00 9.9\r", 0);
            judge.Judge(solution!, Own with { Speed = speed }, 10);
        }

        Assert.Equal((hasStrayed, false), (judge.HasStrayed, judge.IsContradicted));
    }
}
