// The pad on which crowds and their ground are painted. cgmviz/ui/draw/pad.py is its other half.
// A drawing travels as one digit for each cell of its three layers: before, after and terrain.

/**
 * @typedef {{rows: number, columns: number, cells: string, edition: number, stuck: number[],
 *   colours: Record<string, string>}} Data
 * @typedef {[column: number, row: number]} Cell
 * @typedef {{name: string, hint: string, radius: number, layer?: number, terrain?: number}} Tool
 */

const [BEFORE, AFTER, TERRAIN] = [0, 1, 2];
const [DARKEST, WALL] = [3, 1];
/** @type {Tool[]} */
const TOOLS = [
  { name: "Before", hint: "Paint the crowd at the start.", radius: 3, layer: BEFORE },
  { name: "After", hint: "Paint the crowd at the end.", radius: 3, layer: AFTER },
  { name: "Wall", hint: "Nobody crosses a wall.", radius: 0, terrain: WALL },
  { name: "Road", hint: "People travel faster along a road.", radius: 0, terrain: 2 },
  { name: "Exit", hint: "Here people leave the map, or come in.", radius: 1, terrain: 3 },
  { name: "Eraser", hint: "Rub out people and ground alike.", radius: 1.5 },
];
const TERRAINS = ["", "wall", "road", "exit"];
/** @type {Record<string, Cell>} */
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEYS = "Arrows move, Shift+arrows or Space paint, 1 to 6 choose a tool, Ctrl+Z undoes.";
// Keys paint a cell at a time, and a run of them is one stroke.
const KEY_REST_MS = 500;

const MARKUP = `
  <div class="tools" role="group" aria-label="Tools">
    ${TOOLS.map(({ name, hint }) => `<button class="${name.toLowerCase()}" title="${hint}"><i></i>${name}</button>`).join("")}
  </div>
  <div class="sheet" tabindex="0" role="application" aria-label="Drawing. ${KEYS}">
    <svg aria-hidden="true"><g></g><circle class="brush"></circle></svg>
  </div>
  <div class="foot">
    <span class="hint"></span><span class="keys">${KEYS}</span><span class="place" aria-live="polite"></span>
    <button class="undo" title="Take back the last change (Ctrl+Z).">Undo</button>
    <button class="clear" title="Start on an empty sheet.">Clear</button>
  </div>`;

class Pad {
  /** @type {string[]} */
  #past = [];
  /** @type {Cell} */
  #at = [0, 0];
  /** @type {number | null} The pointer that is painting. */
  #pointer = null;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;
  #tool = TOOLS[2];
  /** @type {(cells: string) => void} */
  send = () => {};

  /**
   * @param {ShadowRoot} parent
   * @param {Data} data
   */
  constructor(parent, data) {
    this.data = data;
    this.kept = data.cells;
    this.cells = Uint8Array.from(data.cells, Number);
    this.node = parent.appendChild(Object.assign(document.createElement("div"), { className: "pad", innerHTML: MARKUP }));
    for (const [name, value] of Object.entries({ ...data.colours, columns: data.columns, rows: data.rows })) {
      this.node.style.setProperty(`--${name}`, String(value));
    }
    this.#part("svg").setAttribute("viewBox", `0 0 ${data.columns} ${data.rows}`);
    for (const tool of TOOLS) this.#button(tool).onclick = () => this.#choose(tool);
    this.#part(".undo").onclick = () => this.#undo();
    this.#part(".clear").onclick = () => this.#clear();
    this.node.onkeydown = (event) => this.#shortcut(event);
    this.#listen(this.#part(".sheet"));
    this.#move([data.columns >> 1, data.rows >> 1], false);
    this.#choose(this.#tool);
  }

  /** @param {Data} data It lags behind the hand, so only a new edition replaces what is shown. */
  receive(data) {
    if (data.edition !== this.data.edition) {
      this.cells = Uint8Array.from(data.cells, Number);
      this.#keep();
    }
    this.data = data;
    this.#draw();
  }

  /** @param {string} selector */
  #part(selector) {
    return /** @type {HTMLElement} */ (this.node.querySelector(selector));
  }

  /** @param {Tool} tool */
  #button(tool) {
    return this.#part(`.tools .${tool.name.toLowerCase()}`);
  }

  /** @param {Tool} tool */
  #choose(tool) {
    this.#tool = tool;
    for (const each of TOOLS) this.#button(each).ariaPressed = String(each === tool);
    this.#part(".hint").textContent = tool.hint;
    this.#part(".brush").setAttribute("r", String(tool.radius + 0.5));
  }

  /** @param {HTMLElement} sheet */
  #listen(sheet) {
    /** @type {(event: PointerEvent) => Cell} */
    const under = ({ clientX, clientY }) => {
      const { left, top, width, height } = sheet.getBoundingClientRect();
      return [Math.floor(((clientX - left) / width) * this.data.columns), Math.floor(((clientY - top) / height) * this.data.rows)];
    };
    sheet.onpointerdown = (event) => {
      // A palm or a second finger must not join the stroke.
      if (event.button !== 0 || this.#pointer !== null) return;
      sheet.setPointerCapture((this.#pointer = event.pointerId));
      this.#move(under(event), false);
      this.#move(this.#at, true);
    };
    sheet.onpointermove = (event) => {
      if ((this.#pointer ?? event.pointerId) === event.pointerId) this.#move(under(event), this.#pointer !== null);
    };
    sheet.onlostpointercapture = (event) => {
      if (event.pointerId !== this.#pointer) return;
      this.#pointer = null;
      this.#lift();
    };
    sheet.onkeydown = (event) => this.#steer(event);
  }

  /** @param {KeyboardEvent} event */
  #steer(event) {
    const dabs = [" ", "Enter"].includes(event.key);
    if (!(dabs || event.key in STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const [right, down] = STEPS[event.key] ?? [0, 0];
    this.#move([this.#at[0] + right, this.#at[1] + down], dabs || event.shiftKey);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lift(), KEY_REST_MS);
    const [before, after, terrain] = this.#layers(this.#at[1] * this.data.columns + this.#at[0]);
    const here = [before && "crowd before", after && "crowd after", TERRAINS[terrain]].filter(Boolean);
    this.#part(".place").textContent = `Column ${this.#at[0] + 1}, row ${this.#at[1] + 1}: ${here.join(", ") || "empty"}`;
  }

  /** @param {KeyboardEvent} event */
  #shortcut(event) {
    const [held, tool] = [event.ctrlKey || event.metaKey, TOOLS[Number(event.key) - 1]];
    if (held && event.key === "z") this.#undo();
    else if (tool && !held) this.#choose(tool);
    else return;
    event.preventDefault();
  }

  /**
   * Goes side by side and never corner to corner, so that a wall has no leak and a road no break.
   * @param {Cell} to
   * @param {boolean} paints
   */
  #move([toColumn, toRow], paints) {
    const [x, y] = this.#at;
    this.#at = [Math.min(Math.max(toColumn, 0), this.data.columns - 1), Math.min(Math.max(toRow, 0), this.data.rows - 1)];
    this.#part(".brush").setAttribute("transform", `translate(${this.#at.map((value) => value + 0.5)})`);
    if (!paints) return;
    const [across, down] = [this.#at[0] - x, this.#at[1] - y];
    const steps = Math.abs(across) + Math.abs(down);
    for (let step = 0; step <= steps; step++) {
      const sideways = Math.round((step * Math.abs(across)) / (steps || 1));
      this.#dab(x + sideways * Math.sign(across), y + (step - sideways) * Math.sign(down));
    }
    this.#draw();
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #dab(x, y) {
    const { radius, layer, terrain } = this.#tool;
    const { columns, rows } = this.data;
    const size = columns * rows;
    for (let cell = 0; cell < size; cell++) {
      const distance = Math.hypot((cell % columns) - x, Math.floor(cell / columns) - y);
      if (distance > radius + 0.25) continue;
      const layers = this.#layers(cell);
      if (layer === undefined && (!terrain || terrain === WALL)) layers.fill(0);
      if (terrain) layers[TERRAIN] = terrain;
      if (layer !== undefined && layers[TERRAIN] !== WALL) {
        layers[layer] = Math.max(layers[layer], Math.min(Math.floor(radius + 1.7 - distance), DARKEST));
      }
      layers.forEach((value, index) => (this.cells[index * size + cell] = value));
    }
  }

  /** @param {number} cell */
  #layers(cell) {
    return [BEFORE, AFTER, TERRAIN].map((layer) => this.cells[layer * this.data.columns * this.data.rows + cell]);
  }

  /** Makes what is shown a step that Undo can take back. Says whether it differs from the last. */
  #keep() {
    const now = this.cells.join("");
    if (now === this.kept) return false;
    this.#past.push(this.kept);
    this.kept = now;
    return true;
  }

  #lift() {
    if (this.#keep()) this.send(this.kept);
    this.#draw();
  }

  #clear() {
    this.cells.fill(0);
    this.#lift();
  }

  #undo() {
    this.#keep();
    const earlier = this.#past.pop();
    if (earlier === undefined) return;
    this.cells = Uint8Array.from((this.kept = earlier), Number);
    this.send(earlier);
    this.#draw();
  }

  #draw() {
    const { columns, rows, stuck, cells } = this.data;
    /** @type {Record<string, string>} The outline of all cells with each look, bottom first. */
    const paths = { road: "", exit: "" };
    /** @type {(look: string, cell: number, shape?: string) => void} */
    const add = (look, cell, shape = "h1v1h-1z") => {
      paths[look] = `${paths[look] ?? ""}M${cell % columns} ${Math.floor(cell / columns)}${shape}`;
    };
    for (let cell = 0; cell < columns * rows; cell++) {
      const [before, after, terrain] = this.#layers(cell);
      if (terrain) add(TERRAINS[terrain], cell);
      if (before && terrain !== WALL) add(`before shade${before}`, cell, after ? "h1l-1 1z" : undefined);
      if (after && terrain !== WALL) add(`after shade${after}`, cell, before ? "m1 0v1h-1z" : undefined);
    }
    if (cells === this.kept) for (const cell of stuck) add("stuck", cell, "m.2 .2l.6 .6m0 -.6l-.6 .6");
    this.#part("g").innerHTML = Object.entries(paths).map(([look, path]) => `<path class="${look}" d="${path}"/>`).join("");
    this.#part(".undo").ariaDisabled = String(!this.#past.length);
  }
}

/** @type {WeakMap<ShadowRoot, Pad>} */
const pads = new WeakMap();

/**
 * The Streamlit component. It runs again after every answer from the server.
 * @param {{data: Data, parentElement: ShadowRoot, setStateValue: (name: string, value: object) => void}} component
 */
export default function ({ data, parentElement, setStateValue }) {
  const pad = pads.get(parentElement) ?? new Pad(parentElement, data);
  pads.set(parentElement, pad);
  // The time makes it news even if the same drawing was sent before.
  pad.send = (cells) => setStateValue("stroke", { cells, time: Date.now() });
  pad.receive(data);
}
