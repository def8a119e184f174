namespace Mc149.Gateway.Platform;

/// <summary>A bar on standard error, if that is a terminal.</summary>
internal sealed class ProgressBar : IDisposable
{
    private const int Width = 40;

    private readonly bool isShown = !Console.IsErrorRedirected;
    private int percent = -1;

    public void Show(double share)
    {
        int now = (int)(100 * Math.Clamp(share, 0, 1));
        if (isShown && now != percent)
        {
            percent = now;
            Draw($"[{new string('#', now * Width / 100),-Width}] {now,3}%");
        }
    }

    public void Dispose()
    {
        if (percent >= 0)
        {
            Draw(new string(' ', Width + 7) + "\r");
        }
    }

    private static void Draw(string text) => Libc.WriteAll(2, Encoding.ASCII.GetBytes("\r" + text));
}
