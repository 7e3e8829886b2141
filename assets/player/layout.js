// How the panels share the stage. Each arrangement is tried, and the one with the largest maps kept.

/** @import { Geometry } from "./types.js" */

// A player narrower than this is on a phone: its panels stack, and the page scrolls.
const PHONE_WIDTH = 430;
// The narrowest panel in which the text can be read, and the narrowest with a one-line footer.
const NARROWEST_PANEL = 200;
const ONE_LINE_FOOTER = 480;
// Above this height, a single row of panels gets two lines to say what each is.
const ROOMY_HEIGHT = 480;
// An arrangement with an empty place must give maps this much larger.
const VACANCY = 0.8;
const OVERFLOW_PENALTY = 3;
const BARS_SHAPE = [1.3, 1];

/** @param {HTMLElement} stage */
export function onPhone(stage) {
  return (stage.closest(".player") ?? stage).clientWidth < PHONE_WIDTH;
}

/**
 * @param {HTMLElement} stage
 * @param {HTMLElement} surface Any panel's map: the styles give them all one size, whatever their text.
 * @param {number} count
 * @param {Geometry} geometry
 * @returns {number} The number of columns.
 */
export function arrangePanels(stage, surface, count, geometry) {
  const [across, down] = geometry.kind === "bars" ? BARS_SHAPE : geometry.size;
  const stacked = onPhone(stage);
  stage.closest(".player")?.classList.toggle("stacked", stacked);
  stage.style.setProperty("--shape", String(Math.min(Math.max(across / down, 0.9), 1.6)));
  const width = stage.clientWidth;

  /** @param {{ columns: number, beside: boolean }} option */
  const tryOut = ({ columns, beside }) => {
    stage.style.gridTemplateColumns = `repeat(${columns}, minmax(0, 1fr))`;
    stage.classList.toggle("rows", columns < count && !beside && !stacked);
    stage.classList.toggle("narrow", width / columns < ONE_LINE_FOOTER);
    stage.classList.toggle("beside", beside);
    stage.classList.toggle("roomy", columns === count && stage.clientHeight > ROOMY_HEIGHT);
    const fit = Math.min(surface.clientWidth / across, surface.clientHeight / down);
    const size = fit * (count % columns ? VACANCY : 1) * (surface.clientWidth < NARROWEST_PANEL ? 0.5 : 1);
    // Maps have a least height, so more rows can make the stage taller than the screen.
    return size / stage.clientHeight ** OVERFLOW_PENALTY;
  };
  const options = Array.from({ length: stacked ? 1 : count }, (_, at) => ({ columns: at + 1, beside: false }));
  // In a single column, the text can stand beside each map.
  if (count > 1 && !stacked) options.push({ columns: 1, beside: true });
  const merits = options.map(tryOut);
  // A player that is leaving the page has no size, so that no option has a merit.
  const best = options[merits.indexOf(Math.max(...merits))] ?? options[0];
  tryOut(best);
  return best.columns;
}
