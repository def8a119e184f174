// The chosen gateway's track, live or from the history; or, for one that stands still, its scatter.
// A point comes as [time, lat, lon], with a fourth value where a line begins.

import { byId, setAttribute, setText, svg } from './dom.js';
import { count, duration, metres } from './format.js';
import { Ground } from './ground.js';
import { at, circle, path, text } from './plot.js';
import { Query } from './query.js';
import { zonedStamp } from './timezone.js';
import { Viewport, project, worldMetres } from './viewport.js';

const STILL_WITHIN_METRES = 15;
const STILL_BELOW_METRES_PER_SECOND = 0.5;
const LEAST_FIXES_FOR_CEP = 5;
const LEAST_METRES = 50;
const MOST_CLAIM_LABELS = 4;
const MOST_ZONE_LABELS = 20;
const OFF_PIXELS = 2000;
const ARROW = 'M0-12 9 10 0 5-9 10Z';

const mean = values => values.reduce((sum, value) => sum + value, 0) / values.length;
const quantile = (sorted, share) => sorted[Math.ceil(share * sorted.length) - 1];

const node = byId('track');
const ground = new Ground();
const [lines, pointer] = [svg('g'), svg('g')];
let scene, marker, drawnLook, zones = [];

const view = new Viewport(node, paint);
node.append(ground.layer, lines, pointer, ground.legend);

// A live line breaks where fixes are missing, judged by their usual spacing.
function withBreaks(points, leastGapMs, holeEndMs) {
  const stepsMs = points.map(([ms], index) => index ? Math.abs(ms - points[index - 1][0]) : 0);
  const gapMs = Math.max(3 * quantile([...stepsMs].sort((a, b) => a - b), 0.75), leastGapMs);
  return points.map((point, index) => [...point, index === 0 || stepsMs[index] > gapMs || point[0] === holeEndMs]);
}

function spread(points) {
  const centre = { x: mean(points.map(point => point.x)), y: mean(points.map(point => point.y)) };
  const distances = points.map(point => Math.hypot(point.x - centre.x, point.y - centre.y)).sort((a, b) => a - b);
  return { centre, cep: quantile(distances, 0.5), r95: quantile(distances, 0.95), reach: distances.at(-1) };
}

// Far outside the map, a line is left out: a dashed one that long would take the browser seconds.
function line(points, toPixels) {
  const { width, height } = view;
  const [left, right, top, bottom] = [-OFF_PIXELS, width + OFF_PIXELS, -OFF_PIXELS, height + OFF_PIXELS];
  const side = ([x, y]) => (x < left) | (x > right) << 1 | (y < top) << 2 | (y > bottom) << 3;
  let d = '';
  let lastSide = 0;
  let lastText = '';
  for (const point of points) {
    const pixels = toPixels(point);
    const nowSide = side(pixels);
    const nowText = at(...pixels);
    if (point.begins || nowSide & lastSide) d += `M${nowText}h0`;
    else if (nowText !== lastText) d += `L${nowText}`;
    lastSide = nowSide;
    lastText = nowText;
  }

  return d;
}

function scatter(points, { centre, cep, r95 }, toPixels) {
  const [x, y] = toPixels(centre);
  const inMetres = distance => metres(+(distance * worldMetres(centre.y)).toFixed(2));
  return [
    circle(x, y, r95 * view.worldPixels, 'cep wide'),
    circle(x, y, cep * view.worldPixels, 'cep'),
    path('trace scatter', points.map(point => `M${at(...toPixels(point))}h0`).join('')),
    text(16, 24, 'strong haloed', `CEP ${inMetres(cep)}`),
    text(16, 40, 'haloed', `95% within ${inMetres(r95)} (dashed)`),
  ];
}

function withheld(claims, toPixels) {
  const starts = claims.filter(point => point.begins).map(toPixels);
  const labelled = [];
  for (const [x, y] of starts) {
    const isFree = labelled.every(([otherX, otherY]) => Math.abs(x - otherX) > 150 || Math.abs(y - otherY) > 16);
    if (isFree && labelled.length < MOST_CLAIM_LABELS) labelled.push([x, y]);
  }

  const inSight = x => Math.max(70, Math.min(x, view.width - 70));
  const label = ([x, y]) => text(inSight(x), y + 24, 'middle haloed claim-label', 'claimed, not believed');
  return [
    path('trace claimed', line(claims, toPixels)),
    path('trace claim-start', starts.map(([x, y]) => `M${at(x - 5, y - 5)}l10 10m0-10l-10 10`).join('')),
    ...labelled.filter(([x]) => x > 0 && x < view.width).map(label),
  ];
}

function markerShapes(toPixels) {
  if (!marker) return [];
  const [x, y] = toPixels(project(marker.lat, marker.lon, scene.nearLon));
  if (marker.isClaimed) return [circle(x, y, 9, 'here claimed')];
  const isMoving = marker.speed > STILL_BELOW_METRES_PER_SECOND && marker.track !== undefined;
  const transform = `translate(${at(x, y)}) rotate(${marker.track})`;
  const shape = isMoving ? svg('path', { class: 'here', d: ARROW, transform }) : circle(x, y, 6.5, 'here');
  return [circle(x, y, 16, 'halo'), shape];
}

// Where zones crowd, only the first few in sight are named.
function zoneShapes(toPixels) {
  const labels = [];
  const outlines = zones.map(({ name, rings }) => {
    const nearLon = scene.nearLon;
    const turn = rings[0][1] - (nearLon + ((rings[0][1] - nearLon + 900) % 360) - 180);
    const cornersOf = ring => ring.flatMap((lat, index) =>
      index % 2 ? [] : [toPixels(project(lat, ring[index + 1] - turn, ring[index + 1] - turn))]);
    const corners = rings.map(cornersOf);
    const [x, y] = corners[0].reduce((top, corner) => corner[1] < top[1] ? corner : top);
    if (x > 0 && x < view.width && y > 0 && y < view.height) labels.push(text(x, y - 5, 'middle haloed', name));
    return path('zone', corners.map(ring => `M${ring.map(corner => at(...corner)).join('L')}Z`).join(''));
  });
  return [...outlines, ...labels.slice(0, MOST_ZONE_LABELS)];
}

const storedZones = new Query('zones', answer => {
  zones = answer?.zones.filter(zone => zone.rings[0]?.length > 1) ?? [];
  if (scene) paint();
});

export const loadZones = (id, version) => storedZones.update({ id }, version);

function paint() {
  const { points, claims, still, extent, setup, blank } = scene;
  const toPixels = view.frame(extent, still ? 1 : LEAST_METRES);
  pointer.replaceChildren(...markerShapes(toPixels));
  const look = [scene, zones, view.width, view.height, view.centre.x, view.centre.y, view.worldPixels];
  if (look.every((part, index) => part === drawnLook?.[index])) return;
  drawnLook = look;
  ground.draw(view, toPixels, blank || (still && !view.isHeld) ? {} : setup);
  ground.legend.classList.toggle('absent', Boolean(blank));
  const route = still ? '' : line(points, toPixels);
  lines.replaceChildren(...blank ? [text('50%', '50%', 'blank', blank)] : [
    ...zoneShapes(toPixels),
    ...still ? scatter(points, still, toPixels) : [path('trace glow', route), path('trace route', route)],
    ...claims.length ? withheld(claims, toPixels) : [],
  ]);
}

function setScene(source, { track, claims, mayBeStill, note, blank }, setup) {
  const nearLon = view.isHeld && scene ? scene.nearLon : (track.at(-1) ?? claims[0])?.[2] ?? 0;
  const onMap = ([, lat, lon, begins]) => ({ ...project(lat, lon, nearLon), begins });
  const [points, claimed] = [track.map(onMap), claims.map(onMap)];
  const spreading = mayBeStill && !claims.length && points.length >= LEAST_FIXES_FOR_CEP ? spread(points) : null;
  const still = spreading && spreading.r95 * worldMetres(spreading.centre.y) < STILL_WITHIN_METRES ? spreading : null;
  const corner = sign => ({ x: still.centre.x + sign * still.reach, y: still.centre.y + sign * still.reach });
  const extent = still ? [corner(-1), corner(1)] : [...points, ...claimed];
  scene = { source, nearLon, points, claims: claimed, still, extent, setup, blank: extent.length ? '' : blank };
  setText(byId('track-title'), still ? 'Standing still' : 'Track');
  setText(byId('track-note'), note);
  setAttribute(node, 'aria-label', `Map of the track: ${scene.blank || note}. Arrow keys pan, plus and minus zoom.`);
}

function describe(fixes, withheldCount, track) {
  const spanSeconds = track.length > 1 && track[0][0] > 0 ? (track.at(-1)[0] - track[0][0]) / 1000 : 0;
  const believed = spanSeconds > 0 && `${count(fixes)} fixes in ${duration(spanSeconds)}`;
  const doubted = withheldCount && `${count(withheldCount)} withheld`;
  return [believed, doubted].filter(Boolean).join(', ');
}

/** Another gateway or range is framed afresh. */
export const releaseTrack = () => view.isHeld && view.release();

export function drawLiveTrack(detail, isCurrent, isThinned, setup) {
  const { track, claims, place } = detail;
  if (scene?.source !== detail) {
    const recent = claims.filter(([ms]) => !track.length || ms >= track[0][0]);
    const known = track.length || !place ? track : [[0, place.lat, place.lon]];
    setScene(detail, {
      track: withBreaks(known, isThinned ? Infinity : 3000, detail.holeEndMs),
      claims: withBreaks(recent, 3000),
      mayBeStill: !(place?.speed > STILL_BELOW_METRES_PER_SECOND),
      note: describe(track.length, recent.length, track),
      blank: 'No position yet.',
    }, setup);
  }

  marker = place;
  node.classList.toggle('old', !isCurrent && !scene.claims.length && !scene.blank);
  paint();
}

function noteOn({ track, fixes, withheld }) {
  if (track.length === 1) return `It ${fixes ? 'was' : 'stood'} here at ${zonedStamp(track[0][0])}`;
  return track.length && fixes < 2 ? 'Drawn between the fixes around this time' : describe(fixes, withheld, track);
}

/** The moment is where the slider stands: a place, or nothing. */
export function drawStoredTrack(sketch, moment, setup) {
  if (scene?.source !== sketch) {
    const { track, claims, blank } = sketch;
    setScene(sketch, { track, claims, note: noteOn(sketch), blank }, setup);
  }

  marker = moment;
  node.classList.remove('old');
  paint();
}
