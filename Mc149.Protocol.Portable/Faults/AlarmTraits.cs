using System;

namespace Mc149.Protocol.Portable.Faults;

/// <summary>What an alarm means for the rest of a gateway.</summary>
[Flags]
public enum AlarmTraits
{
    /// <summary>Nothing but a degraded state.</summary>
    None = 0,

    /// <summary>The module is not heard, so the state is "down" and not just "degraded".</summary>
    Down = 1,

    /// <summary>Every start passes through it, so it makes no event in the first seconds.</summary>
    UsualAtStart = 2,

    /// <summary>The host logs it together with its cause.</summary>
    LoggedByHost = 4,

    /// <summary>It reports something that is over, and stays up until someone can have seen it.</summary>
    PastEvent = 8,

    /// <summary>It can be the reason why a position is withheld.</summary>
    Withholds = 16,
}
