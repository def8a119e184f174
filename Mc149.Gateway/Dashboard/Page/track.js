// The track, in Web Mercator so that tiles fit under it; or, for a gateway that stands still, its scatter.

import { byId, setText, svg } from './dom.js';
import { count, duration, metres } from './format.js';
import { at, circle, draw, path, roundStep, text } from './plot.js';

const EQUATOR_METRES = 40_075_017;
const STILL_WITHIN_METRES = 15;
const STILL_BELOW_METRES_PER_SECOND = 0.5;
const LEAST_FIXES_FOR_CEP = 5;
const TILE_PIXELS = 256;
const MAX_ZOOM = 19;
const MARGIN_PIXELS = 44;

const radians = degrees => degrees * Math.PI / 180;
const mercatorY = latitude => 0.5 - Math.asinh(Math.tan(radians(Math.max(-89.999, Math.min(latitude, 89.999))))) / (2 * Math.PI);
const mean = values => values.reduce((sum, value) => sum + value, 0) / values.length;
const quantile = (sorted, share) => sorted[Math.ceil(share * sorted.length) - 1];
const bounds = values => values.reduce(([least, most], value) => [Math.min(least, value), Math.max(most, value)], [Infinity, -Infinity]);

/** Metres east and south of the place, the short way round the date line. */
function survey(track, place) {
  const worldMetres = EQUATOR_METRES * Math.max(Math.cos(radians(place.lat)), 1e-5);
  const points = track.map(([ms, lat, lon]) => ({ ms, x: ((lon - place.lon + 540) % 360 - 180) / 360 * worldMetres, y: (mercatorY(lat) - mercatorY(place.lat)) * worldMetres }));
  const centre = { x: mean(points.map(point => point.x)), y: mean(points.map(point => point.y)) };
  const distances = points.map(point => Math.hypot(point.x - centre.x, point.y - centre.y)).sort((a, b) => a - b);
  const [cepMetres, r95Metres] = [quantile(distances, 0.5), quantile(distances, 0.95)];
  const isStill = points.length >= LEAST_FIXES_FOR_CEP && r95Metres < STILL_WITHIN_METRES && !(place.speed > STILL_BELOW_METRES_PER_SECOND);
  return { points, centre, worldMetres, cepMetres, r95Metres, reachMetres: distances.at(-1), isStill };
}

function frame({ points, centre, reachMetres, isStill }, width, height) {
  const [[west, east], [north, south]] = ['x', 'y'].map(axis => bounds([0, ...points.map(point => point[axis])]));
  const [middle, across, down] = isStill
    ? [centre, Math.max(2 * reachMetres, 1), Math.max(2 * reachMetres, 1)]
    : [{ x: (west + east) / 2, y: (north + south) / 2 }, Math.max(east - west, 50), Math.max(south - north, 50)];
  const pixelsPerMetre = Math.min(Math.max(width - 2 * MARGIN_PIXELS, 1) / across, Math.max(height - 2 * MARGIN_PIXELS, 1) / down);
  return { width, height, pixelsPerMetre, toPixels: ({ x, y }) => [width / 2 + (x - middle.x) * pixelsPerMetre, height / 2 + (y - middle.y) * pixelsPerMetre] };
}

// Kept between drawings, or each would be fetched and decoded again.
let tileImages = new Map();

function tiles(template, place, worldMetres, { width, height, pixelsPerMetre, toPixels }) {
  const worldPixels = worldMetres * pixelsPerMetre;
  const zoom = Math.max(0, Math.min(Math.round(Math.log2(worldPixels / TILE_PIXELS)), MAX_ZOOM));
  const [across, size] = [2 ** zoom, worldPixels / 2 ** zoom];
  const [left, top] = toPixels({ x: -(place.lon / 360 + 0.5) * worldMetres, y: -mercatorY(place.lat) * worldMetres });
  const images = new Map();
  for (let row = Math.max(0, Math.floor(-top / size)); row < across && top + row * size < height; row++) {
    for (let column = Math.floor(-left / size); left + column * size < width && images.size < 64; column++) {
      const key = `${zoom}/${column}/${row}`;
      const image = tileImages.get(key) ?? svg('image', { href: template.replace('{z}', zoom).replace('{x}', (column % across + across) % across).replace('{y}', row) });
      for (const [name, value] of Object.entries({ x: left + column * size, y: top + row * size, width: size + 0.5, height: size + 0.5 })) image.setAttribute(name, value);
      images.set(key, image);
    }
  }

  tileImages = images;
  return [...images.values()];
}

function grid({ width, height, toPixels }, origin, stepPixels) {
  const lines = (start, size, line) => Array.from({ length: Math.ceil(size / stepPixels) + 2 }, (_, index) => line(start % stepPixels + index * stepPixels)).join('');
  const [x, y] = toPixels(origin);
  return path('grid', lines(x, width, across => `M${across} 0V${height}`) + lines(y, height, down => `M0 ${down}H${width}`));
}

function scatter({ points, centre, cepMetres, r95Metres }, { pixelsPerMetre, toPixels }) {
  const [x, y] = toPixels(centre);
  return [
    circle(x, y, r95Metres * pixelsPerMetre, 'cep wide'),
    circle(x, y, cepMetres * pixelsPerMetre, 'cep'),
    path('trace scatter', points.map(point => `M${at(...toPixels(point))}h0`).join('')),
    text(16, 24, 'strong haloed', `CEP ${metres(+cepMetres.toFixed(2))}`),
    text(16, 40, 'haloed', `95% within ${metres(+r95Metres.toFixed(2))} (dashed)`),
  ];
}

function route({ points }, { toPixels }) {
  // The line breaks where fixes are missing, judged by their usual spacing.
  const stepsMs = points.map((point, index) => index ? Math.abs(point.ms - points[index - 1].ms) : 0);
  const gapMs = Math.max(3 * quantile([...stepsMs].sort((a, b) => a - b), 0.75), 3000);
  const line = points.map((point, index) => `${index === 0 || stepsMs[index] > gapMs ? 'M' : 'L'}${at(...toPixels(point))}h0`).join('');
  return [path('trace glow', line), path('trace route', line)];
}

function marker(place, [x, y]) {
  const isMoving = place.speed > STILL_BELOW_METRES_PER_SECOND && place.track !== undefined;
  return [circle(x, y, 16, 'halo'), isMoving ? svg('path', { class: 'here', d: 'M0-12 9 10 0 5-9 10Z', transform: `translate(${at(x, y)}) rotate(${place.track})` }) : circle(x, y, 6.5, 'here')];
}

export function drawTrack({ track, place }, isCurrent, setup) {
  const surveyed = place && survey(track.length ? track : [[0, place.lat, place.lon]], place);
  const spanSeconds = track.length > 1 && track[0][0] > 0 ? (track.at(-1)[0] - track[0][0]) / 1000 : 0;
  setText(byId('track-title'), surveyed?.isStill ? 'Standing still' : 'Track');
  setText(byId('track-note'), spanSeconds > 0 ? `${count(track.length)} fixes in ${duration(spanSeconds)}` : '');
  if (!place) return draw('track', { description: 'No position yet.' });

  const description = surveyed.isStill ? `Scatter of ${track.length} fixes, CEP ${metres(surveyed.cepMetres)}` : `Track of ${track.length} fixes`;
  draw('track', { data: track, description, isCurrent }, (width, height) => {
    const view = frame(surveyed, width, height);
    const barMetres = roundStep(110 / view.pixelsPerMetre);
    const barPixels = barMetres * view.pixelsPerMetre;
    const hasMap = setup.tiles && !surveyed.isStill;
    return [
      grid(view, surveyed.isStill ? surveyed.centre : surveyed.points[0], barPixels),
      ...hasMap ? tiles(setup.tiles, place, surveyed.worldMetres, view) : [],
      ...surveyed.isStill ? scatter(surveyed, view) : route(surveyed, view),
      ...marker(place, view.toPixels({ x: 0, y: 0 })),
      path('rule', `M16 ${height - 21}v5h${barPixels}v-5`),
      text(16 + barPixels / 2, height - 23, 'middle strong haloed', metres(barMetres)),
      text(width - 16, 24, 'end strong haloed', '↑ N'),
      text(width - 10, height - 8, 'end small haloed', hasMap ? setup.tilesCredit ?? '' : ''),
    ];
  });
}
