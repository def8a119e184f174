using Mc149.Gateway.Service.State;

namespace Mc149.Gateway.Service;

/// <summary>What a run leaves to the one that starts again from a state that has appeared.</summary>
/// <param name="UnendedAlarms">See <see cref="GatewayCore.UnendedAlarms"/>.</param>
/// <param name="Travel">Null if that state can go on as it is.</param>
internal sealed record Handover(AlarmSet UnendedAlarms, OtherRun? Travel);
