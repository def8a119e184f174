using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service;

/// <summary>What a run leaves to the one that starts again from a state that has appeared.</summary>
/// <param name="UnendedAlarms">See <see cref="GatewayCore.UnendedAlarms"/>.</param>
/// <param name="Settings">See <see cref="SettingsStore.Changes"/>.</param>
/// <param name="Travel">Null if that state can go on as it is.</param>
/// <param name="Survey">One that was begun in this run.</param>
internal sealed record Handover(AlarmSet UnendedAlarms, JsonObject Settings, OtherRun? Travel, SurveyState? Survey)
{
    public GatewayState AddTo(GatewayState state) =>
        (Travel?.AddTo(state) ?? state) with { Survey = Survey ?? state.Survey };
}
