// The map of the whole fleet. Each state has a shape as well as a colour, and the troubled lie on top.

import { byId, setAttribute, setText, svg } from './dom.js';
import { count, isCalm, nameOf, standingOf } from './format.js';
import { Ground } from './ground.js';
import { at, text } from './plot.js';
import { Viewport, project } from './viewport.js';

const LEAST_METRES = 400;
const MOST_LABELS = 40;
const MOST_LETTERS = 20;
const LETTER_PIXELS = 7;
const LINE_PIXELS = 13;
const LABEL_GAP_PIXELS = 12;
const MARKER_PIXELS = 8;
const BUTTONS_PIXELS = { across: 46, down: 122 };
const DISC = 'M-6.5 0a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0-13 0';
const SQUARE = 'M-6-6H6V6H-6Z';
const TRIANGLE = 'M0-8 8 6H-8Z';
const SHAPES = { degraded: TRIANGLE, lags: TRIANGLE, down: SQUARE, offline: SQUARE };

const node = byId('map');
const ground = new Ground();
const [calm, troubled, blank] = [svg('g'), svg('g'), text('50%', '50%', 'blank', '')];
const markers = new Map();
let shown;

const view = new Viewport(node, () => drawFleet(...shown));
node.append(ground.layer, calm, troubled, ground.legend, blank);

// The mean direction, so that a fleet on both sides of the date line stays together.
function middleLongitude(gateways) {
  const sum = part => gateways.reduce((total, gateway) => total + part(gateway.lon * Math.PI / 180), 0);
  return Math.atan2(sum(Math.sin), sum(Math.cos)) * 180 / Math.PI;
}

function makeMarker(id) {
  const [shape, title, label] = [svg('path'), svg('title'), text(0, 4, 'strong haloed', '')];
  const attributes = { class: 'marker', href: `#id=${encodeURIComponent(id)}`, 'data-id': id, tabindex: -1 };
  const link = svg('a', attributes, title, shape, label);
  markers.set(id, { link, shape, title, label });
  return markers.get(id);
}

// The end of a long name is what tells it from its like.
function labelOf(gateway) {
  const letters = [...nameOf(gateway)];
  return letters.length > MOST_LETTERS ? `…${letters.slice(1 - MOST_LETTERS).join('')}` : nameOf(gateway);
}

function isClear(box, others) {
  const isBeside = other => box.left >= other.right || box.right <= other.left;
  return others.every(other => Math.abs(box.y - other.y) >= LINE_PIXELS || isBeside(other));
}

/** The side of each label that has room, 1 for right and -1 for left. Earlier gateways come first. */
function labelSides(named, inSight, chosenId, width) {
  const sides = new Map();
  const labels = [];
  const shapes = inSight
    .map(([gateway, [x, y]]) => ({ gateway, left: x - MARKER_PIXELS, right: x + MARKER_PIXELS, y }));
  for (const [gateway, [x, y]] of named) {
    const length = LABEL_GAP_PIXELS + LETTER_PIXELS * labelOf(gateway).length;
    const edge = width - (y < BUTTONS_PIXELS.down ? BUTTONS_PIXELS.across : 0);
    const right = { side: 1, left: x + LABEL_GAP_PIXELS, right: x + length, y };
    const left = { side: -1, left: x - length, right: x - LABEL_GAP_PIXELS, y };
    const fitting = [right, left].filter(box => box.left >= 0 && box.right <= edge);
    const choices = fitting.length ? fitting : [right];

    // The troubled and the chosen are drawn over the calm, whose markers cannot hide their labels.
    const isOnTop = one => !isCalm(one) || one.id === chosenId;
    const covering = shapes.filter(shape => isOnTop(shape.gateway) || !isOnTop(gateway));
    const free = choices.find(box => isClear(box, labels) && isClear(box, shapes))
      ?? choices.find(box => isClear(box, labels) && isClear(box, covering))
      ?? (gateway.id === chosenId ? choices[0] : undefined);
    if (free) {
      labels.push(free);
      sides.set(gateway.id, free.side);
    }
  }

  return sides;
}

function place(gateway, pixels, isChosen, labelSide) {
  const { link, shape, title, label } = markers.get(gateway.id) ?? makeMarker(gateway.id);
  const layer = isCalm(gateway) && !isChosen ? calm : troubled;
  if (link.parentNode !== layer) layer.append(link);
  setAttribute(link, 'transform', `translate(${at(...pixels)})`);
  setAttribute(link, 'data-state', gateway.standing);
  setAttribute(link, 'aria-current', isChosen);
  link.classList.toggle('old', gateway.fix !== 'ok');
  setAttribute(shape, 'd', SHAPES[gateway.standing] ?? DISC);
  setText(title, `${nameOf(gateway)}: ${standingOf(gateway)}${gateway.fix === 'ok' ? '' : ', last known place'}`);
  setText(label, labelSide ? labelOf(gateway) : '');
  setAttribute(label, 'x', LABEL_GAP_PIXELS * (labelSide ?? 1));
  label.classList.toggle('end', labelSide < 0);
}

/** Shows those of the gateways that have a place. */
export function drawFleet(gateways, chosenId, setup, whyBlank) {
  shown = [gateways, chosenId, setup, whyBlank];
  const placed = gateways.filter(gateway => gateway.lat !== undefined);
  if (!view.isHeld) view.nearLon = middleLongitude(placed);
  const points = placed.map(gateway => project(gateway.lat, gateway.lon, view.nearLon));
  const toPixels = view.frame(points, LEAST_METRES);
  const { width, height } = view;
  const inSight = placed.map((gateway, index) => [gateway, toPixels(points[index])])
    .filter(([, [x, y]]) => x > -10 && y > -10 && x < width + 10 && y < height + 10);
  const ids = new Set(inSight.map(([gateway]) => gateway.id));
  for (const [id, marker] of markers) {
    if (!ids.has(id)) {
      marker.link.remove();
      markers.delete(id);
    }
  }

  const rank = ([gateway]) => gateway.id === chosenId ? 0 : isCalm(gateway) ? 2 : 1;
  const named = inSight.filter(spot => inSight.length <= MOST_LABELS || rank(spot) === 0);
  const sides = labelSides(named.sort((a, b) => rank(a) - rank(b)), inSight, chosenId, width);
  for (const [gateway, pixels] of inSight) place(gateway, pixels, gateway.id === chosenId, sides.get(gateway.id));
  ground.draw(view, toPixels, placed.length ? setup ?? {} : {});
  ground.legend.classList.toggle('absent', !placed.length);
  setText(blank, placed.length ? '' : whyBlank);
  const unplaced = gateways.length - placed.length;
  setText(byId('map-note'), unplaced ? `${count(unplaced)} without a place` : '');
}
