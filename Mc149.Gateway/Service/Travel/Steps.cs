namespace Mc149.Gateway.Service.Travel;

/// <summary>How a fix follows on from the one before.</summary>
internal enum StepKind
{
    Seen,

    /// <summary>Fixes are missing, or it is the first.</summary>
    Gap,

    /// <summary>The place has jumped, and stayed there. The vehicle did not make that way.</summary>
    Jump,
}

internal readonly record struct FixStep(TravelFix Fix, StepKind Kind)
{
    /// <summary>Over a longer step a vehicle may have turned or stopped, so its ends do not check each other.</summary>
    public const long ShortMs = 5000;

    public FixStep WithSpeed(double metresPerSecond) =>
        this with { Fix = Fix with { MetresPerSecond = metresPerSecond } };
}

internal enum MoveKind
{
    /// <summary>It is there, but the way is no part of a trip.</summary>
    Found,

    Driven,

    /// <summary>Driven, though not seen.</summary>
    Bridged,

    /// <summary>Driven, but only the speed tells how far.</summary>
    Jumped,
}

/// <summary>A piece of the motion that a vehicle could have made.</summary>
internal readonly record struct Move(TravelFix From, TravelFix To, MoveKind Kind);
