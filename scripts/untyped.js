// The modules that have no JSDoc types. The linter and the type check pass over these alone.

const PLAYER = `actions arcs bar_painter camera cells clock connection dom flows gestures inspector keys
  map_painter notice numbers panel player rulers scale stage store streamlit tiles toolbar tooltip track transport`;

export const UNTYPED = [
  "assets/drawing/pad.js",
  "assets/large_files.js",
  ...PLAYER.split(/\s+/).map((name) => `assets/player/${name}.js`),
];
