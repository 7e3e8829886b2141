// Building elements. Text goes in as text nodes, so users' words are never markup.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

// Writing an unchanged text would still cost a layout on each frame.
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setShown(node, shown) {
  if (node.hidden === Boolean(shown)) node.hidden = !shown;
}

const ICONS = {
  play: "M8 5v14l11-7z",
  pause: "M8.5 6v12M15.5 6v12",
  back: "M14 7l-5 5 5 5",
  forward: "M10 7l5 5-5 5",
  plus: "M12 6v12M6 12h12",
  minus: "M6 12h12",
  fit: "M5 9V5h4M15 5h4v4M19 15v4h-4M9 19H5v-4",
  screen: "M14 5h5v5M19 5l-6 6M10 19H5v-5M5 19l6-6",
  sliders: "M4 8h9M17 8h3M4 16h3M11 16h9M15 6a2 2 0 1 0 .01 0zM9 14a2 2 0 1 0 .01 0z",
  box: "M5 8V5h3M11 5h2M16 5h3v3M19 11v2M19 16v3h-3M13 19h-2M8 19H5v-3M5 13v-2M10 10h4v4h-4z",
  lasso: "M8 15.5C5.5 14.6 4 12.9 4 11c0-3 3.6-5.5 8-5.5S20 8 20 11s-3.6 5.5-8 5.5M10 14.5a1.8 1.8 0 1 0 .01 0zM9.5 18c0 1.5-1 2.5-2.5 2.5",
  close: "M7 7l10 10M17 7L7 17",
  info: "M12 11v5M12 8v.01M12 3a9 9 0 1 0 .01 0z",
  keys: "M3 7h18v11H3zM7 11h.01M12 11h.01M17 11h.01M9 14.5h6",
};

export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS(namespace, tag));
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.setAttribute("class", `icon-${name}`);
  path.setAttribute("d", ICONS[name]);
  svg.append(path);
  return svg;
}

export function iconButton(name, label, onclick) {
  return element("button", { class: "icon", "aria-label": label, title: label, onclick }, icon(name));
}

export function swatch(colour) {
  const dot = element("span", { class: "swatch" });
  dot.style.background = colour;
  return dot;
}

export function pixelRatio() {
  return Math.min(window.devicePixelRatio || 1, 2);
}

// A blank drawing context whose units are CSS pixels.
export function blank(canvas, width, height) {
  const ratio = pixelRatio();
  const [across, down] = [width, height].map((side) => Math.max(1, Math.round(side * ratio)));
  if (canvas.width !== across || canvas.height !== down) {
    [canvas.width, canvas.height] = [across, down];
  }
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  return context;
}

// The page's look, for drawing on canvases.
export function themeOf(node) {
  const style = getComputedStyle(node);
  const [red, green, blue] = style.color.match(/[\d.]+/g).map(Number);
  const dark = red + green + blue > 384;
  return {
    dark,
    ink: style.color,
    paper: style.backgroundColor,
    faint: (opacity) => `rgba(${red}, ${green}, ${blue}, ${opacity})`,
    font: `12px ${style.fontFamily}`,
    family: style.fontFamily,
    key: `${style.color} ${style.backgroundColor}`,
  };
}
