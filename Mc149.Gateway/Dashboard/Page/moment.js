// The slider and the field that choose a moment of the stored track, and where the gateway was then.

import { byId, setAttribute, setText } from './dom.js';
import { degrees, stamp } from './format.js';
import { Query } from './query.js';

const DRAG_PAUSE_MS = 80;

/** The place is null if there was none. */
export const moment = { place: null };

const [slider, field, output] = ['slider', 'at', 'moment'].map(byId);
let onChange, shownMs, dragTimer;

function describe({ kind, lat, lon, time }) {
  if (kind === 'none') return 'no position';
  const where = `${degrees(lat, 'NS', 5)}, ${degrees(lon, 'EW', 5)}`;
  if (kind === 'claimed') return `withheld: it claimed ${where}`;
  return where + ({ between: ', between two fixes', stood: `, where it stood at ${stamp(time)} UTC` }[kind] ?? '');
}

const lookup = new Query('moment', (answer, cause) => {
  if (!answer && !cause) return;
  const words = `${stamp(shownMs)} UTC · ${cause ?? describe(answer)}`;
  const { lat, lon, kind } = answer ?? {};
  moment.place = lat === undefined ? null : { lat, lon, isClaimed: kind === 'claimed' };
  setText(output, words);
  output.classList.toggle('claimed', kind === 'claimed');
  setAttribute(slider, 'aria-valuetext', words);
  onChange();
});

/** Without a chosen moment, it shows the track's end. */
export function showMoment(id, { period, sketch, atMs }) {
  const endsMs = [sketch.track, sketch.claims].flatMap(points => points.length ? [points[0][0], points.at(-1)[0]] : []);
  if (atMs !== undefined) endsMs.push(atMs);
  byId('scrub').hidden = !period || !endsMs.length;
  if (byId('scrub').hidden) {
    moment.place = null;
    return lookup.update(null);
  }

  const lastMs = 1000 * Math.ceil(Math.max(...endsMs) / 1000);
  shownMs = atMs ?? lastMs;
  [slider.min, slider.max] = [Math.floor(Math.min(...endsMs) / 1000), lastMs / 1000];
  if (!dragTimer) slider.value = Math.round(shownMs / 1000);
  if (document.activeElement !== field) field.value = new Date(shownMs).toISOString().slice(0, 19);
  lookup.update({ id, at: new Date(shownMs).toISOString() }, sketch.fixes);
}

export function listenToMoment(listener, choose) {
  onChange = listener;
  field.addEventListener('change', () => field.valueAsNumber > 0 && choose(field.valueAsNumber));
  slider.addEventListener('input', () => dragTimer ??= setTimeout(() => {
    dragTimer = undefined;
    choose(1000 * slider.valueAsNumber);
  }, DRAG_PAUSE_MS));
}
