using System.Diagnostics;
using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;
using Mc149.Protocol.Portable;

namespace Mc149.Gateway.Tests.Nano;

/// <summary>
/// A nanoFramework assembly holds 64 KiB of byte code. Only its own toolchain would say when that is passed, so the
/// size of each part is worked out here from the .NET build of the same source.
/// </summary>
public class ByteCodeTests
{
    private const int MostBytes = ushort.MaxValue * 9 / 10;
    private const int BytesPerHandler = 12;

    private const BindingFlags Declared = BindingFlags.DeclaredOnly
        | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly Dictionary<short, OperandType> Operands = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => code.Value, code => code.OperandType);

    [Theory]
    [InlineData("Decoding")]
    [InlineData("Core")]
    public void Each_part_of_the_core_has_a_tenth_of_an_assembly_to_spare(string part)
    {
        Assembly core = typeof(GatewayCore).Assembly;
        bool isOptimised = core.GetCustomAttribute<DebuggableAttribute>() is not { IsJITOptimizerDisabled: true };
        Assert.SkipUnless(isOptimised, "the core is built without Optimize, unlike the firmware");
        string[] decodingFolders = DecodingFolders();

        int bytes = core.GetTypes()
            .Where(type => decodingFolders.Contains(type.Namespace?.Split('.')[^1]) == (part == "Decoding"))
            .SelectMany(type => type.GetMembers(Declared).OfType<MethodBase>())
            .Select(method => method.GetMethodBody())
            .OfType<MethodBody>()
            .Sum(NanoBytesOf);

        TestContext.Current.TestOutputHelper!.WriteLine($"{part}: {bytes} bytes");
        Assert.InRange(bytes, 10_000, MostBytes);
    }

    private static string[] DecodingFolders()
    {
        string parts = File.ReadAllText(Path.Combine(Needs.Root, "Mc149.Gateway.Nano", "CoreParts.props"));
        return [.. Regex.Matches(parts, @"/(\w+)/\*\.cs").Select(folder => folder.Groups[1].Value)];
    }

    // It is the same IL, but tokens and branch targets take two bytes in place of four.
    private static int NanoBytesOf(MethodBody body)
    {
        byte[] code = body.GetILAsByteArray()!;
        int savedBytes = 0;
        for (int at = 0; at < code.Length;)
        {
            short opCode = code[at++];
            if (opCode == OpCodes.Prefix1.Value)
            {
                opCode = (short)((opCode << 8) | code[at++]);
            }

            (int dotnetBytes, int nanoBytes) = OperandBytes(Operands[opCode], code.AsSpan(at));
            at += dotnetBytes;
            savedBytes += dotnetBytes - nanoBytes;
        }

        return code.Length - savedBytes + (BytesPerHandler * body.ExceptionHandlingClauses.Count);
    }

    private static (int Dotnet, int Nano) OperandBytes(OperandType type, ReadOnlySpan<byte> operand) => type switch
    {
        OperandType.InlineNone => (0, 0),
        OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => (1, 1),
        OperandType.InlineVar => (2, 2),
        OperandType.InlineI or OperandType.ShortInlineR or OperandType.InlineTok => (4, 4),
        OperandType.InlineI8 or OperandType.InlineR => (8, 8),
        OperandType.InlineSwitch => (4 + (4 * operand[0]), 1 + (2 * operand[0])),
        _ => (4, 2),
    };
}
