namespace Mc149.Gateway.Tests.Support;

internal static class Threads
{
    /// <summary>The lines of one file of each thread of a process. A thread that ends meanwhile gives none.</summary>
    public static IEnumerable<string> LinesOfEach(int processId, string file) =>
        Directory.GetDirectories($"/proc/{processId}/task").SelectMany(task => LinesIfThere($"{task}/{file}"));

    private static string[] LinesIfThere(string path)
    {
        try
        {
            return File.ReadAllLines(path);
        }
        catch (IOException)
        {
            return [];
        }
    }
}
