// A library that was built against the netstandard2.0 assembly looks for this type in ours.
#pragma warning disable RS0016 // It is no API of ours.
[assembly: System.Runtime.CompilerServices.TypeForwardedTo(typeof(System.Runtime.CompilerServices.IsExternalInit))]
