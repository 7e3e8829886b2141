"""The Explore page as its user sees it, for the tests and the benchmark."""

import base64
import io

import numpy as np
from PIL import Image

# A digest of a canvas, in the page.
_DIGEST = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return new Int32Array(data.buffer).reduce((sum, pixel) => (sum * 31 + pixel) | 0, 0);
}"""

_SHARE = """(canvas, colour) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const pixels = new Uint32Array(data.buffer);
  return pixels.filter(pixel => pixel === colour).length / pixels.length;
}"""


class Explorer:
    """Wraps a `Tab`. `received` and `sent` hold the messages of its later connections."""

    def __init__(self, tab):
        self.tab, self.page = tab, tab.page
        self.received, self.sent = [], []
        self.panels = self.page.locator(".player .panel")
        self.clock = self.page.locator(".player .time")
        self.page.on("websocket", self._listen)

    def open(self, query=""):
        """Load the page, and wait for the player but not for its panels."""
        self.page.goto(f"{self.tab.app.url}/?{query}")
        self.panels.first.wait_for()
        return self

    def solved(self, title=None):
        """Wait for the panel with this title, or else for all, to finish and be drawn."""
        if title:
            self.panel(title).and_(self.page.locator("[aria-busy=false]")).wait_for()
        else:
            self.page.locator(".panel[aria-busy=true]").first.wait_for(state="detached")
        self.page.evaluate("new Promise(requestAnimationFrame).then(() => {})")
        return self

    def panel(self, title):
        return self.panels.filter(has=self.page.locator(".title", has_text=title)).first

    def titles(self):
        return self.panels.locator(".title").all_inner_texts()

    def pixels(self, index=0, layer="values"):
        """A digest of one layer of a panel, 0 if it is blank."""
        return self._canvas(index, layer).evaluate(_DIGEST)

    def texts(self, selector):
        return self.page.locator(f".player {selector}").all_inner_texts()

    def share_of(self, colour, layer, index=0):
        """The share of a layer's pixels that have this `#rrggbb` colour."""
        packed = int.from_bytes(bytes.fromhex(f"{colour[1:]}ff"), "little")
        return self._canvas(index, layer).evaluate(_SHARE, packed)

    def settled_dots(self, index=0):
        """A digest of a panel's dots, once the server has no more to send."""
        self.tab.settle()
        return self.solved().pixels(index, "dots")

    def image(self, layer, index=0):
        """One layer of a panel as an (height, width, 4) array."""
        address = self._canvas(index, layer).evaluate("canvas => canvas.toDataURL()")
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))))

    def wait_for_change(self, before, index=0, layer="values"):
        """Wait until the layer's digest is no longer `before`."""
        canvas = self._canvas(index, layer).element_handle()
        changed = f"([canvas, before]) => ({_DIGEST})(canvas) !== before"
        self.page.wait_for_function(changed, arg=[canvas, before], polling=50)

    def wait_for_address(self, text):
        self.page.wait_for_function("text => location.search.includes(text)", arg=text, polling=50)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()

    def slider(self, label="Hop rate q"):
        return self.page.get_by_role("slider", name=label)

    def centre(self, index=0):
        """The middle of a panel's map on the screen."""
        box = self.panels.nth(index).locator(".surface").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def _canvas(self, index, layer):
        return self.panels.nth(index).locator(f"canvas.{layer}")

    def _listen(self, socket):
        socket.on("framereceived", lambda message: self.received.append(message))
        socket.on("framesent", lambda message: self.sent.append(message))
