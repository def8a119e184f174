using PuppeteerSharp;

namespace Mc149.Gateway.Tests.Dashboard;

/// <summary>The list and the map, with a fleet that fills them.</summary>
public class ListPageTests : DashboardStation
{
    private const string ReadingsAreInView = """
        () => { const box = readings.getBoundingClientRect(); return box.top >= 0 && box.bottom <= innerHeight + 1; }
        """;

    private const string CutCells = """
        () => [...document.querySelectorAll('a.row > :is(.where, .age, .state)')]
          .filter(cell => cell.scrollWidth > cell.clientWidth).map(cell => cell.textContent)
        """;

    private const string CoveredLabels = """
        () => {
          const boxes = [...document.querySelectorAll('.marker path')].map(shape => shape.getBoundingClientRect());
          const covers = (box, label) => box.left < label.right && label.left < box.right
            && box.top < label.bottom && label.top < box.bottom;
          return [...document.querySelectorAll('.marker[data-state=ok][aria-current=false] text')]
            .filter(text => text.textContent && boxes.some(box => covers(box, text.getBoundingClientRect())))
            .map(text => text.textContent);
        }
        """;

    [Fact]
    public async Task With_30_gateways_each_is_read_whole_and_is_reached_by_its_row_its_marker_or_its_link()
    {
        Site site = ServeWith("mc149/van-0");
        for (int van = 0; van < 30; van++)
        {
            string fix = $$"""{"fix":"ok","lat":-35.5,"lon":{{-139.25m + (van * 0.001m)}},"speed":0}""";
            User.Publish($"mc149/van-{van}/health", """{"state":"ok","period":900,"odometer":5,"moving":false}""");
            User.Publish($"mc149/van-{van}/position", fix);
        }

        User.Publish("mc149/van-20/cmd/desired", """{"revision":1}""");
        User.Publish("mc149/van-21/status", "offline");
        Tab tab = Own(await Tab.OpenAsync(site.Url));
        await tab.Page.SetViewportAsync(new ViewPortOptions { Width = 1280, Height = 720 });
        await tab.ShowsAsync("#rows li:nth-child(1) .state", "lags");
        await tab.ShowsAsync("#rows li:nth-child(2) .state", "parked, off");
        await tab.ShowsAsync("title", "(1) MC149");
        Assert.Empty(await tab.Page.EvaluateFunctionAsync<string[]>(CutCells));
        Assert.Empty(await tab.Page.EvaluateFunctionAsync<string[]>(CoveredLabels));

        // The label of the chosen one lies over its neighbours.
        await tab.Page.ClickAsync(".marker[data-id=van-0] path");
        await tab.Page.ClickAsync(".marker[data-id=van-1] path");
        await tab.Page.WaitForFunctionAsync("() => location.hash === '#id=van-1'");
        await tab.Page.WaitForFunctionAsync(ReadingsAreInView);

        await tab.Page.TypeAsync("#filter", "van-17x");
        await tab.ShowsAsync("#map .blank", "No gateway matches");
        await tab.Page.Keyboard.PressAsync("Backspace");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.ShowsAsync("#name", "van-17");

        await tab.Page.GoToAsync("about:blank");
        await tab.Page.SetViewportAsync(new ViewPortOptions { Width = 390, Height = 750 });
        await tab.Page.GoToAsync(site.Url + "#id=van-5");
        await tab.ShowsAsync("#readings", "35.5");
        await tab.Page.WaitForFunctionAsync(ReadingsAreInView);
        Assert.Empty(tab.Errors.All);
    }
}
