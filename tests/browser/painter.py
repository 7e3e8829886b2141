"""A hand on the Draw page. Places are (column, row) on the pad."""

from cgmviz.samples.drawing import COLUMNS, ROWS, Drawing


class Painter:
    def __init__(self, tab):
        self.tab, self.page = tab, tab.page
        self.sheet = self.page.get_by_role("application", name="Drawing")
        self.panels = self.page.locator(".player .panel")

    def press(self, name):
        self.page.locator(".pad").get_by_role("button", name=name, exact=True).click()
        return self

    def pixels(self, places):
        self.sheet.scroll_into_view_if_needed()
        box = self.sheet.bounding_box()
        across, down = box["width"] / COLUMNS, box["height"] / ROWS
        return [(box["x"] + (x + 0.5) * across, box["y"] + (y + 0.5) * down) for x, y in places]

    def stroke(self, tool, *places):
        first, *rest = self.press(tool).pixels(places)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for point in rest:
            self.page.mouse.move(*point)
        self.page.mouse.up()
        return self

    def finger(self, tool, *places):
        points = [[{"x": x, "y": y}] for x, y in self.press(tool).pixels(places)]
        kinds = ["touchStart", *["touchMove"] * (len(points) - 1), "touchEnd"]
        device = self.page.context.new_cdp_session(self.page)
        for kind, touches in zip(kinds, [*points, []], strict=True):
            device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
        return self

    def drawing(self):
        """The drawing in the address, once that is not a preset."""
        self.page.wait_for_url("**drawing=*")
        return Drawing.parse(self.tab.settle().params["drawing"])

    def solved(self):
        self.panels.first.wait_for()
        self.tab.settle()
        self.page.locator(".player .panel[aria-busy=true]").first.wait_for(state="detached")
        return self
