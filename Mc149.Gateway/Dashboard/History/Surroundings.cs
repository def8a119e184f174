using Mc149.Gateway.Dashboard.Model;

namespace Mc149.Gateway.Dashboard.History;

/// <summary>The stored positions nearest to a moment: the last up to it, and the first after it.</summary>
/// <param name="Before">Null if there is none.</param>
/// <param name="After">The same.</param>
/// <param name="UsualStepMs">The shorter of the steps before and after theirs, which tells the pace then.</param>
internal sealed record Surroundings(PositionReport? Before, PositionReport? After, long UsualStepMs);
