using Mc149.Gateway.Service;

namespace Mc149.Gateway.Cli.Desire;

/// <summary>What the operator should know of a plan, though it is no reason to stop.</summary>
internal static class Advice
{
    public static void Give(ChangePlan plan, byte[]? packed)
    {
        foreach (DocumentChange change in plan.Changes)
        {
            string topic = change.Topics.Desired;
            if (change.New[HostSettings.Zones.Name]?.Text().Length is > DesiredZones.MostInlineBytes and int length)
            {
                Log.Default.Say($"{topic} holds {length / 1000} kB of zones, which each connection costs. "
                    + "Give zones=FILE again, and they go apart from it.");
            }

            if (!DocumentChange.GatewaysOf(change.Id, plan.Fleet).Any())
            {
                string which = change.Id == "" ? "no gateway" : $"no gateway {change.Id}";
                Log.Default.Say($"the broker lists {which}. One that connects later takes the settings. "
                    + "If there should be one, check the user and the access list.");
            }
        }

        if (plan.LeftAlone.Length > 0)
        {
            Log.Default.Say($"left alone, since the last change was to others: {string.Join(", ", plan.LeftAlone)}.");
        }

        if (packed != null)
        {
            Log.Default.Say($"the zones go as a set of {packed.Length / 1000.0:0.0} kB, "
                + "which each gateway fetches once.");
        }
    }
}
