using PuppeteerSharp;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>A page in headless Chromium, with all that it complained of and asked for.</summary>
internal sealed class Tab : IDisposable
{
    private const string Texts = "[...document.querySelectorAll(selector)].map(node => node.textContent)";

    private readonly IBrowser browser;

    private Tab(IBrowser browser, IPage page)
    {
        this.browser = browser;
        Page = page;
        page.DefaultTimeout = 60_000;
        page.PageError += (_, error) => Errors.Add(error.Message);
        page.Request += (_, sent) =>
        {
            // Chromium's own icons come as data.
            if (!sent.Request.Url.StartsWith("data:", StringComparison.Ordinal))
            {
                Requests.Add(sent.Request.Url);
            }
        };
        page.Console += (_, said) =>
        {
            if (said.Message.Type == ConsoleType.Error)
            {
                Errors.Add(said.Message.Text);
            }
        };
    }

    public IPage Page { get; }

    public Events<string> Errors { get; } = new();

    public Events<string> Requests { get; } = new();

    public static async Task<Tab> OpenAsync(string url, int widthPixels = 1400)
    {
        string[] quiet =
            ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"];
        IBrowser browser = await Puppeteer.LaunchAsync(new LaunchOptions
        {
            ExecutablePath = Needs.Tool("chromium"),
            Args = Environment.IsPrivilegedProcess ? [.. quiet, "--no-sandbox"] : quiet,
            DefaultViewport = new ViewPortOptions { Width = widthPixels, Height = 1100, HasTouch = widthPixels < 500 },
        });
        try
        {
            var tab = new Tab(browser, await browser.NewPageAsync());
            await tab.Page.GoToAsync(url);
            return tab;
        }
        catch
        {
            await browser.DisposeAsync();
            throw;
        }
    }

    /// <summary>Waits until so many elements match and hold the text.</summary>
    public Task ShowsAsync(string selector, string text = "", int count = 1) => Page.WaitForFunctionAsync(
        $"(selector, text, count) => {Texts}.filter(shown => shown.includes(text)).length >= count",
        selector,
        text,
        count);

    // What is typed into a date field depends on the browser's language.
    public Task EnterAsync(string selector, string value)
    {
        const string Enter = """
            (selector, value) => {
              const input = document.querySelector(selector);
              input.value = value;
              input.dispatchEvent(new Event('change'));
            }
            """;
        return Page.EvaluateFunctionAsync(Enter, selector, value);
    }

    public Task<string[]> TextsAsync(string selector) =>
        Page.EvaluateFunctionAsync<string[]>($"selector => {Texts}", selector);

    public void Dispose() => Task.Run(async () => await browser.DisposeAsync()).GetAwaiter().GetResult();
}
