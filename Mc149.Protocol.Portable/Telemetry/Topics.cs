namespace Mc149.Protocol.Portable.Telemetry;

/// <summary>The topics on which the core publishes by itself.</summary>
public enum Topic
{
    /// <summary>Each fix that the pace lets through.</summary>
    Position,

    /// <summary>Each second, with the pulse's offset.</summary>
    Time,

    /// <summary>The state and the alarms.</summary>
    Health,

    /// <summary>The satellites, every 5 s.</summary>
    Sky,
}

/// <summary>The topic tree of one gateway.</summary>
public sealed class Topics
{
    /// <summary>The fleet's root, unless another is given.</summary>
    public const string FleetRoot = "mc149";

    /// <summary>Every gateway under <see cref="FleetRoot"/> hears this one.</summary>
    public const string FleetCommand = FleetRoot + "/cmd";

    /// <summary>The payload of <see cref="Status"/> while the gateway is connected.</summary>
    public const string Online = "online";

    /// <summary>Its payload otherwise, which is also the will.</summary>
    public const string Offline = "offline";

    private const int MaxIdLength = 64;
    private const int MaxRootLength = 128;

    // The first four are in the order of Topic.
    private static readonly string[] Reserved =
    {
        "position", "time", "health", "sky", "status", "cmd", "reply", "backlog", "config", "raw", "event",
    };

    private readonly string[] names = new string[(int)Topic.Sky + 1];

    /// <summary>Under <see cref="FleetRoot"/>.</summary>
    /// <param name="id">Null for the bare root. Check it with <see cref="ProblemWithId"/> first.</param>
    public Topics(string? id)
        : this(id, FleetRoot)
    {
    }

    /// <summary>Under a root of the fleet's own.</summary>
    /// <param name="id">Null for the bare root. Check it with <see cref="ProblemWithId"/> first.</param>
    /// <param name="fleet">The fleet's root. Check it with <see cref="ProblemWithRoot"/> first.</param>
    public Topics(string? id, string fleet)
    {
        Fleet = fleet;
        CommandToAll = fleet + "/cmd";
        Root = id == null ? fleet : fleet + "/" + id;
        for (int i = 0; i < names.Length; i++)
        {
            names[i] = Root + "/" + Reserved[i];
        }

        Status = Root + "/status";
        Command = Root + "/cmd";
        Desired = Command + "/desired";
        FleetDesired = CommandToAll + "/desired";
        Reply = Root + "/reply";
        Raw = Root + "/raw";
        Event = Root + "/event";
        Travel = Event + "/travel";
        TimeStats = Root + "/time/stats";
        Rtcm = Raw + "/rtcm";
        Rtk = Root + "/position/rtk";
        Backlog = Root + "/position/backlog";
    }

    /// <summary>The root of the whole fleet.</summary>
    public string Fleet { get; }

    /// <summary>Every gateway of the fleet hears this one.</summary>
    public string CommandToAll { get; }

    /// <summary>What this gateway's topics start with.</summary>
    public string Root { get; }

    /// <summary>Online or offline, retained.</summary>
    public string Status { get; }

    /// <summary>Commands to this gateway alone.</summary>
    public string Command { get; }

    /// <summary>Its own desired settings.</summary>
    public string Desired { get; }

    /// <summary>The desired settings of the whole fleet.</summary>
    public string FleetDesired { get; }

    /// <summary>The answers to commands.</summary>
    public string Reply { get; }

    /// <summary>The module's own bytes, on request.</summary>
    public string Raw { get; }

    /// <summary>The rise and fall of alarms.</summary>
    public string Event { get; }

    /// <summary>Trips, zones and speeding.</summary>
    public string Travel { get; }

    /// <summary>The clock's record.</summary>
    public string TimeStats { get; }

    /// <summary>The corrections of a base.</summary>
    public string Rtcm { get; }

    /// <summary>The solutions of a rover.</summary>
    public string Rtk { get; }

    /// <summary>Positions that go out late.</summary>
    public string Backlog { get; }

    /// <summary>Whether the topic is sent at QoS 1 rather than 0.</summary>
    public static bool IsAcknowledged(Topic topic) => topic is Topic.Position or Topic.Health;

    /// <summary>Why this cannot be a gateway's id, or null if it can.</summary>
    public static string? ProblemWithId(string id)
    {
        if (id.Length == 0 || id.Length > MaxIdLength)
        {
            return "must be 1 to 64 characters long";
        }

        for (int i = 0; i < id.Length; i++)
        {
            if (id[i] == '/' || IsForbidden(id[i]))
            {
                return "must not hold /, +, # or control characters";
            }
        }

        string lower = id.ToLower();
        foreach (string name in Reserved)
        {
            if (lower == name)
            {
                return "is the name of a topic";
            }
        }

        return null;
    }

    /// <summary>Why this cannot be a fleet's root, or null if it can.</summary>
    public static string? ProblemWithRoot(string root)
    {
        if (root.Length == 0 || root.Length > MaxRootLength)
        {
            return "must be 1 to 128 characters long";
        }

        for (int i = 0; i < root.Length; i++)
        {
            if (IsForbidden(root[i]))
            {
                return "must not hold +, # or control characters";
            }

            if (root[i] == '/' && (i == 0 || i == root.Length - 1 || root[i - 1] == '/'))
            {
                return "must have a name on both sides of each /";
            }
        }

        return root[0] == '$' ? "must not start with $, which marks a broker's own topics" : null;
    }

    /// <summary>The whole name of one of the core's own topics.</summary>
    public string Name(Topic topic) => names[(int)topic];

    private static bool IsForbidden(char character) =>
        character is '+' or '#' || IsControl(character) || IsNoncharacter(character);

    private static bool IsControl(char character) => character is < ' ' or (>= '\u007F' and <= '\u009F');

    private static bool IsNoncharacter(char character) => character is (>= '\uFDD0' and <= '\uFDEF') or >= '\uFFFE';
}
