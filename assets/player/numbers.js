// Numbers as people read them.

const formats = new Map();

function formatted(value, options) {
  const key = JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", options));
  return formats.get(key).format(value || 0).replace("-", "−").replace("E-", "e−").replace("E", "e");
}

function notationFor(value, usual) {
  const size = Math.abs(value);
  return size > 0 && (size < 1e-4 || size >= 1e15) ? "scientific" : usual;
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

// No more digits than the 16-bit frames hold.
export function formatCount(value, signed = false) {
  return formatted(value, {
    maximumSignificantDigits: Math.abs(value) >= 1000 ? 4 : 3,
    notation: notationFor(value, "standard"),
    signDisplay: signed ? "exceptZero" : "auto",
  });
}

// A difference, rounded to the last digit that its two terms can vouch for.
export function formatDifference(value, from) {
  const largest = Math.max(value, from);
  const step = largest > 0 ? 10 ** (Math.floor(Math.log10(largest)) - 3) : 1;
  return formatCount(Math.round((value - from) / step) * step, true);
}

export function formatTick(value, signed = false) {
  return formatted(value, {
    maximumSignificantDigits: 3,
    notation: notationFor(value, "compact"),
    signDisplay: signed ? "exceptZero" : "auto",
  });
}

// The largest of 1, 2 or 5 times a power of ten that does not pass `limit`.
export function roundStep(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((factor) => factor * power <= limit) ?? 1);
}

// Round values from `low` to `high`, `most` of them at most.
export function roundValues(low, high, most) {
  const step = roundStep((2.5 * (high - low)) / Math.max(most, 2));
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}
