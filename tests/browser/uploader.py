"""The Data page as its user sees it."""


class Uploader:
    """Wraps a `Tab` that is on the Data page."""

    def __init__(self, tab):
        self.tab, self.page = tab, tab.page
        self.question = self.page.locator(".st-key-data-question")
        self.facts = self.page.locator(".st-key-data-facts")
        self.warnings = self.page.locator("[class*=st-key-data-doubt-]")
        self.notes = self.page.locator(".st-key-data-notes")

    def upload(self, *paths):
        zone = self.page.locator("[class*=st-key-data-files-]")
        name = next(word for word in zone.get_attribute("class").split() if "data-files" in word)
        zone.locator("input[type=file]").set_input_files(paths)
        self.page.locator(f".{name}").wait_for(state="detached")
        self.tab.settle()
        return self

    def press(self, name):
        self.page.get_by_role("button", name=name).locator("visible=true").first.click()
        self.tab.settle()
        return self

    def drag(self, start, end):
        """Drag on the map between two points, given as shares of its width and height."""
        box = self.page.locator("[class*=st-key-data-map] .nsewdrag").bounding_box()
        for (x, y), act in ((start, self.page.mouse.down), (end, self.page.mouse.up)):
            self.page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=4)
            act()
        self.tab.settle()
        return self
