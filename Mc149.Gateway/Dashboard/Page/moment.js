// The slider and the field that choose a moment of the stored track, and where the gateway was then.

import { byId, setAttribute, setText } from './dom.js';
import { degrees } from './format.js';
import { Query } from './query.js';
import { fieldText, msOf, zonedStamp } from './timezone.js';

const DRAG_PAUSE_MS = 80;

/** The place is null if there was none. */
export const moment = { place: null };

const [slider, field, output] = ['slider', 'at', 'moment'].map(byId);
let onChange, shownMs, dragTimer;

function describe({ kind, lat, lon, time }) {
  if (kind === 'none') return 'no position';
  if (kind === 'withheld') return 'withheld: the fix was not believed';
  const where = `${degrees(lat, 'NS', 5)}, ${degrees(lon, 'EW', 5)}`;
  if (kind === 'claimed') return `withheld: it claimed ${where}`;
  if (kind === 'between') return `${where}, between two fixes`;
  if (kind === 'seen') return `${where}, where it was last seen, at ${zonedStamp(Date.parse(time))}`;
  return kind === 'stood' ? `${where}, where it stood at ${zonedStamp(Date.parse(time))}` : where;
}

const lookup = new Query('moment', (answer, cause) => {
  if (!answer && !cause) return;
  const words = `${zonedStamp(shownMs)} · ${cause ?? describe(answer)}`;
  const { lat, lon, kind } = answer ?? {};
  moment.place = lat === undefined ? null : { lat, lon, isClaimed: kind === 'claimed' };
  setText(output, words);
  output.classList.toggle('claimed', kind === 'claimed' || kind === 'withheld');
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

  // It has whole seconds, which must not lead out of the range.
  slider.min = Math.max(Math.floor(Math.min(...endsMs) / 1000), Math.ceil(period.fromMs / 1000));
  slider.max = Math.min(Math.ceil(Math.max(...endsMs) / 1000), Math.floor(period.toMs / 1000));
  shownMs = atMs ?? Math.max(period.fromMs, 1000 * slider.max);
  if (!dragTimer) slider.value = Math.round(shownMs / 1000);
  if (document.activeElement !== field) field.value = fieldText(shownMs);
  lookup.update({ id, at: new Date(shownMs).toISOString() }, sketch.fixes);
}

export function listenToMoment(listener, choose) {
  onChange = listener;
  field.addEventListener('change', () => msOf(field.value) > 0 && choose(msOf(field.value)));
  slider.addEventListener('input', () => dragTimer ??= setTimeout(() => {
    dragTimer = undefined;
    choose(1000 * slider.valueAsNumber);
  }, DRAG_PAUSE_MS));
}
