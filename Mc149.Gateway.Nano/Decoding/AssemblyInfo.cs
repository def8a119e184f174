// On .NET the two parts are one assembly, so the second uses the first one's internal types.
[assembly: System.Runtime.CompilerServices.InternalsVisibleTo("Mc149.Protocol.Portable")]
