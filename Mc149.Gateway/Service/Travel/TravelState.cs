using System.Text.Json.Serialization;

namespace Mc149.Gateway.Service.Travel;

/// <summary>What the rules of travel need to go on after a restart.</summary>
/// <param name="OdometerMetres">With the open trip.</param>
/// <param name="Place">Where it stood, or last was on the move.</param>
/// <param name="Trip">The trip that has not ended.</param>
/// <param name="EnteredMs">The zones that it is in, as <see cref="ZoneVisits"/> has them; null if unknown.</param>
/// <param name="Spell">The speeding that has not ended, as far as it has gone.</param>
internal sealed record TravelState(
    double OdometerMetres, TravelFix? Place, OpenTrip? Trip, Dictionary<string, long?>? EnteredMs, SpeedingSpell? Spell)
{
    /// <summary>The time of the last fix that was judged.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long? LastFixMs { get; init; }

    /// <summary>See <see cref="MotionFilter.Pending"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public TravelFix[]? Pending { get; init; }

    /// <summary>
    /// For a state that later runs may have left behind. They have sent whatever followed from it,
    /// so events that were made of it now would be false.
    /// </summary>
    public static TravelState OdometerAlone(double odometerMetres) => new(odometerMetres, null, null, null, null);
}
