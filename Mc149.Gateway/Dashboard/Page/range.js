// The choice of a day or a range, and the stored track for it. All times are UTC.

import { go, periodQuery } from './address.js';
import { byId, setAttribute } from './dom.js';
import { listenToMoment, showMoment } from './moment.js';
import { Query } from './query.js';

const DAY_MS = 86_400_000;
const GROWTH_MS = 5000;
const emptySketch = blank => ({ track: [], claims: [], fixes: 0, withheld: 0, blank });

/** The period is null while the page is live. */
export const range = { period: null, atMs: undefined, sketch: emptySketch('') };

const [day, from, to] = ['day', 'from', 'to'].map(byId);
let onChange, framedKey;

const iso = ms => new Date(ms).toISOString();
const dayOf = ms => ({ fromMs: Math.floor(ms / DAY_MS) * DAY_MS, toMs: (Math.floor(ms / DAY_MS) + 1) * DAY_MS - 1 });
const PRESETS = { live: () => null, today: () => dayOf(Date.now()), yesterday: () => dayOf(Date.now() - DAY_MS) };
const choose = period => go({ period, atMs: undefined });

const stored = new Query('history', (sketch, cause) => {
  range.sketch = sketch ? { ...sketch, blank: 'Nothing is stored for this time.' } : emptySketch(cause ?? 'Loading…');
  if (sketch || cause) onChange();
});

export const rangeQuery = () => periodQuery(range.period);

/** Changes every few seconds while the range reaches into the present. */
export const rangeVersion = () =>
  !range.period || range.period.toMs > Date.now() ? Math.floor(Date.now() / GROWTH_MS) : 0;

export function setRange(period, atMs) {
  const isSame = JSON.stringify(period) === JSON.stringify(range.period);
  Object.assign(range, { period, atMs });
  for (const [name, preset] of Object.entries(PRESETS)) {
    setAttribute(byId(name), 'aria-pressed', JSON.stringify(preset()) === JSON.stringify(period));
  }

  if (isSame) return;
  const isDay = period && period.fromMs % DAY_MS === 0 && period.toMs === period.fromMs + DAY_MS - 1;
  day.value = isDay ? iso(period.fromMs).slice(0, 10) : '';
  [from.value, to.value] = period ? [period.fromMs, period.toMs + 1].map(ms => iso(ms).slice(0, 16)) : ['', ''];
}

/** The part of the address that shows a moment, on its own day unless the range holds it. */
export function momentAddress(atMs) {
  const isHeld = range.period && atMs >= range.period.fromMs && atMs <= range.period.toMs;
  return { period: isHeld ? range.period : dayOf(atMs), atMs };
}

/** Keeps the stored track and its moment up to date. True if the gateway or the range is new. */
export function loadRange(id) {
  stored.update(range.period && { id, ...rangeQuery() }, rangeVersion());
  showMoment(id, range);
  const key = JSON.stringify([id, range.period]);
  return framedKey !== (framedKey = key);
}

export function listenToRange(listener) {
  onChange = listener;
  listenToMoment(listener, atMs => go(momentAddress(atMs), { replaces: true }));
  for (const [name, preset] of Object.entries(PRESETS)) byId(name).addEventListener('click', () => choose(preset()));

  // A year passes through 0002 and 0020 as it is typed.
  const isTyped = input => input.valueAsNumber > 0;
  day.addEventListener('change', () => isTyped(day) && choose(dayOf(day.valueAsNumber)));
  for (const input of [from, to]) {
    input.addEventListener('change', () => {
      const isBackwards = from.valueAsNumber >= to.valueAsNumber;
      to.setAttribute('aria-invalid', isBackwards);
      const isSound = isTyped(from) && isTyped(to) && !isBackwards;
      if (isSound) choose({ fromMs: from.valueAsNumber, toMs: to.valueAsNumber - 1 });
    });
  }

  byId('custom').addEventListener('click', () => {
    byId('ends').hidden = !byId('ends').hidden;
    setAttribute(byId('custom'), 'aria-expanded', !byId('ends').hidden);
  });
}
