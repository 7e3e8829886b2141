// Histograms that are drawn with a pointer, or set bar by bar with the arrow keys.
// data: { top, pads: [{ name, label, colour, counts }] }. Sends { name: counts } as "drawing".

const KEY_DELAY_MS = 350;

export default function ({ data, parentElement, setStateValue }) {
  const drawing = Object.fromEntries(data.pads.map((pad) => [pad.name, [...pad.counts]]));
  const given = JSON.stringify(drawing);
  // The script runs again after every answer from Python, which may lag behind the hand. Only a
  // drawing that came from elsewhere, such as the browser's Back button, replaces what is shown.
  const shown = parentElement.querySelector(".pads");
  if (shown && (shown.given === given || shown.sent.delete(given))) {
    shown.given = given;
    return;
  }
  shown?.remove();
  const root = Object.assign(element("div", "pads", parentElement), { given, sent: new Set() });
  const send = () => {
    root.sent.add(JSON.stringify(drawing));
    setStateValue("drawing", structuredClone(drawing));
  };
  for (const pad of data.pads) addPad(root, pad, drawing[pad.name], data.top, send);
}

function addPad(root, { label, colour }, counts, top, send) {
  const frame = element("div", "pad", root);
  frame.style.setProperty("--bar", colour);
  const heading = element("div", "heading", frame);
  element("strong", "", heading).textContent = label;
  const total = element("span", "total", heading);
  const clear = element("button", "", heading);
  Object.assign(clear, { textContent: "Clear", title: "Empty every cell of this histogram." });
  const area = element("div", "area", frame);
  Object.assign(area, { role: "group", ariaLabel: label });

  const bars = counts.map((_, cell) =>
    Object.assign(element("div", "bar", area), {
      role: "slider",
      tabIndex: cell === 0 ? 0 : -1,
      ariaLabel: `${label}, cell ${cell + 1}`,
      ariaOrientation: "vertical",
      ariaValueMin: 0,
      ariaValueMax: top,
    }),
  );

  function set(cell, count) {
    counts[cell] = clamp(Math.round(count), top);
    bars[cell].ariaValueNow = counts[cell];
    bars[cell].style.setProperty("--height", `${(100 * counts[cell]) / top}%`);
    total.textContent = `${counts.reduce((sum, each) => sum + each).toLocaleString("en")} people`;
  }

  counts.forEach((count, cell) => set(cell, count));
  clear.onclick = () => {
    counts.forEach((_, cell) => set(cell, 0));
    send();
  };
  followPointer(area, counts.length, top, set, send);
  followKeys(bars, counts, top, set, send);
}

function followPointer(area, size, top, set, send) {
  let last = null;

  function stroke(event) {
    const box = area.getBoundingClientRect();
    const cell = clamp(Math.floor((size * (event.clientX - box.left)) / box.width), size - 1);
    const count = (top * (box.bottom - event.clientY)) / box.height;
    // A quick hand skips cells between two events, so fill them along a straight line.
    const from = last ?? { cell, count };
    const steps = Math.abs(cell - from.cell);
    for (let step = 1; step < steps; step++) {
      const share = step / steps;
      set(from.cell + step * Math.sign(cell - from.cell), from.count + share * (count - from.count));
    }
    set(cell, count);
    last = { cell, count };
  }

  area.onpointerdown = (event) => {
    if (event.button !== 0) return;
    area.setPointerCapture(event.pointerId);
    stroke(event);
  };
  area.onpointermove = (event) => {
    if (last) stroke(event);
  };
  area.onlostpointercapture = () => {
    last = null;
    send();
  };
}

function followKeys(bars, counts, top, set, send) {
  let timer;
  bars.forEach((bar, cell) => {
    bar.onkeydown = (event) => {
      const now = counts[cell];
      const count = { ArrowUp: now + top / 10, ArrowDown: now - top / 10, Home: 0, End: top };
      const next = { ArrowLeft: bars[cell - 1], ArrowRight: bars[cell + 1] };
      if (event.key in count) {
        set(cell, count[event.key]);
        clearTimeout(timer);
        timer = setTimeout(send, KEY_DELAY_MS);
      } else if (event.key in next) {
        next[event.key]?.focus();
      } else {
        return;
      }
      event.preventDefault();
    };
    bar.onfocus = () => bars.forEach((other) => (other.tabIndex = other === bar ? 0 : -1));
  });
}

function element(tag, className, parent) {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }));
}

function clamp(value, most) {
  return Math.min(Math.max(value, 0), most);
}
