using PuppeteerSharp;
using PuppeteerSharp.Input;

namespace Mc149.Gateway.Tests.Dashboard;

public class MapTests : DashboardStation
{
    private const string Spread = """
        () => {
          const [a, b] = ['west', 'east'].map(id => document.querySelector(`#map [data-id=${id}]`));
          return a && b ? [a, b].map(marker => marker.transform.baseVal[0].matrix.e) : [0, 0];
        }
        """;

    [Fact]
    public async Task The_fleet_is_drawn_by_state_on_tiles_and_moves_by_mouse_and_keys()
    {
        TileServer tiles = Own(new TileServer());
        Tab tab = await OpenAsync(1400, "--tiles", tiles.Url + "{z}/{x}/{y}.png");
        string[] fills = await tab.Page.EvaluateExpressionAsync<string[]>(
            "[...document.querySelectorAll('#map .marker path')].map(shape => getComputedStyle(shape).fill)");
        Assert.Equal(2, fills.Distinct().Count());
        (double west, double east) = await PixelsAsync(tab);
        (decimal x, decimal y) = await MiddleAsync(tab, "#map");

        await tab.Page.Mouse.MoveAsync(x, y + 60);
        await tab.Page.Mouse.WheelAsync(0, 200);
        double quarter = (east - west) / 4;
        await AwaitPixelsAsync(tab, west + quarter, east - quarter);

        await tab.Page.Mouse.DownAsync();
        await tab.Page.Mouse.MoveAsync(x + 30, y + 60, new MoveOptions { Steps = 3 });
        await tab.Page.Mouse.UpAsync();
        await AwaitPixelsAsync(tab, west + quarter + 30, east - quarter + 30);

        await tab.Page.Keyboard.PressAsync("ArrowRight");
        await AwaitPixelsAsync(tab, west + quarter - 30, east - quarter - 30);
        await tab.Page.Keyboard.PressAsync("Home");
        await AwaitPixelsAsync(tab, west, east);

        // The tiles under 35.5 N, 139.25 E at two zooms, worked out from Web Mercator's formula.
        tiles.Asked.Wait(path => path == "/12/3632/1615.png");
        tiles.Asked.Wait(path => path == "/13/7264/3230.png");
        await tab.Page.ClickAsync("#map [data-id=west] path");
        await tab.ShowsAsync("#name", "west");
        Assert.Empty(tab.Errors.All);
    }

    [Fact]
    public async Task On_a_phone_two_fingers_zoom_and_one_pans()
    {
        Tab tab = await OpenAsync(390);
        (double west, double east) = await PixelsAsync(tab);
        (decimal x, decimal y) = await MiddleAsync(tab, "#map");
        async Task SwipeAsync(decimal[] fromXs, decimal[] toXs)
        {
            (string Type, decimal[] Xs)[] steps = [("touchStart", fromXs), ("touchMove", toXs), ("touchEnd", [])];
            foreach ((string type, decimal[] xs) in steps)
            {
                var touchPoints = xs.Select((across, id) => new { x = x + across, y = y + 50, id }).ToArray();
                await tab.Page.Client.SendAsync("Input.dispatchTouchEvent", new { type, touchPoints });
            }
        }

        await SwipeAsync([-80, 80], [-40, 40]);
        double quarter = (east - west) / 4;
        await AwaitPixelsAsync(tab, west + quarter, east - quarter);
        await SwipeAsync([0], [40]);
        await AwaitPixelsAsync(tab, west + quarter + 40, east - quarter + 40);

        Assert.Equal(390, await tab.Page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(tab.Errors.All);
    }

    private static async Task<(double West, double East)> PixelsAsync(Tab tab)
    {
        double[] pixels = await tab.Page.EvaluateFunctionAsync<double[]>(Spread);
        return (pixels[0], pixels[1]);
    }

    private static Task<IJSHandle> AwaitPixelsAsync(Tab tab, double west, double east) => tab.Page.WaitForFunctionAsync(
        $"(...wanted) => ({Spread})().every((pixels, index) => Math.abs(pixels - wanted[index]) < 2)", west, east);

    private static async Task<(decimal X, decimal Y)> MiddleAsync(Tab tab, string selector)
    {
        IElementHandle element = await tab.Page.QuerySelectorAsync(selector);
        await element.ScrollIntoViewAsync();
        BoundingBox box = await element.BoundingBoxAsync();
        return (box.X + (box.Width / 2), box.Y + (box.Height / 2));
    }

    private async Task<Tab> OpenAsync(int widthPixels, params string[] flags)
    {
        Site site = ServeWith("mc149/west", flags);
        User.Publish("mc149/west/health", """{"state":"ok","alarms":[],"period":900}""");
        User.Publish("mc149/west/position", Fix);
        User.Publish("mc149/east/health", """{"state":"degraded","alarms":["weak-signal"],"period":900}""");
        User.Publish("mc149/east/position", Fix.Replace("139.25", "139.28", StringComparison.Ordinal));
        site.WaitFor("139.28");
        Tab tab = Own(await Tab.OpenAsync(site.Url, widthPixels));
        await tab.ShowsAsync("#map [data-id=west][data-state=ok], #map [data-id=east][data-state=degraded]", count: 2);
        return tab;
    }
}
