// Flows as arrows. Each bends to its left, so that there and back do not overlap.

const WIDEST = 7;

// `flows` holds origins, destinations and counts, largest first; `largest` gets the widest arrow.
export function drawArcs(context, flows, largest, pointOf, [outward, inward], theme) {
  Object.assign(context, { strokeStyle: theme.paper, lineWidth: 1.2 });
  context.lineJoin = "round";
  for (let index = flows.counts.length - 1; index >= 0; index--) {
    const width = Math.max(1.2, WIDEST * Math.sqrt(flows.counts[index] / largest));
    traceArrow(context, pointOf(flows.origins[index]), pointOf(flows.destinations[index]), width);
    context.fillStyle = flows.inward[index] ? inward : outward;
    context.stroke();
    context.fill();
  }
}

function traceArrow(context, [fromX, fromY], [toX, toY], wanted) {
  const [runX, runY] = [toX - fromX, toY - fromY];
  const length = Math.hypot(runX, runY) || 1;
  const width = Math.min(wanted, Math.max(length / 5, 1));
  const bendX = (fromX + toX) / 2 + 0.25 * runY;
  const bendY = (fromY + toY) / 2 - 0.25 * runX;
  const heading = Math.atan2(toY - bendY, toX - bendX);
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  const head = Math.min(4 + 1.5 * width, 0.45 * length);
  const neck = (side) => [toX - head * cos - side * sin, toY - head * sin + side * cos];
  const waist = (side) => [bendX - (side * runY) / length, bendY + (side * runX) / length];
  const barb = width / 2 + 0.3 * head;

  context.beginPath();
  context.moveTo(fromX, fromY);
  context.quadraticCurveTo(...waist(width / 2.5), ...neck(width / 2));
  for (const corner of [neck(barb), [toX, toY], neck(-barb), neck(-width / 2)]) {
    context.lineTo(...corner);
  }
  context.quadraticCurveTo(...waist(-width / 2.5), fromX, fromY);
}
