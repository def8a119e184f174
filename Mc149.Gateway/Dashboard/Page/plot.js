// What the plots share. Each is drawn in pixels, so that its text keeps its size on any screen.

import { byId, setAttribute, svg } from './dom.js';

export const text = (x, y, style, words) => svg('text', { x, y, class: style }, words);

export const path = (style, d) => svg('path', { class: style, d });

export const circle = (cx, cy, r, style) => svg('circle', { cx, cy, r, class: style });

export const at = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;

/** The largest of 1, 2, 5, 10, 20… that is not above the value. */
export function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find(step => step * power <= value) ?? 1);
}

const drawn = new Map();

/** Redraws a plot if its data or size has changed. With no shapes, the description stands in their place. */
export function draw(id, { data, description, isCurrent }, makeShapes) {
  const node = byId(id);
  const { clientWidth: width, clientHeight: height } = node.parentNode;
  const look = `${width} ${height} ${description}`;
  node.classList.toggle('old', !isCurrent && makeShapes !== undefined);
  if (drawn.get(id)?.look === look && drawn.get(id).data === data) return;
  drawn.set(id, { data, look });
  setAttribute(node, 'aria-label', description);
  node.replaceChildren(...makeShapes?.(width, height) ?? [text(width / 2, height / 2, 'blank', description)]);
}
