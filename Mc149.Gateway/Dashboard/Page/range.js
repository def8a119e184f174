// The choice of a day or a range, and the stored track for it.

import { go, periodQuery } from './address.js';
import { byId, setAttribute, setText } from './dom.js';
import { listenToMoment, showMoment } from './moment.js';
import { Query } from './query.js';
import {
  dateOf, dayNamed, dayOf, fieldText, isDay, isUtc, localStamp, msOf, ownZoneName, timeOf, zoneAt, zoneName,
} from './timezone.js';

const GROWTH_MS = 5000;

// By then the history has stored what the page has heard of.
const STORED_MS = 2000;

const emptySketch = blank => ({ track: [], claims: [], fixes: 0, withheld: 0, blank });

/** The period is null while the page is live. */
export const range = { period: null, atMs: undefined, sketch: emptySketch('') };

const [day, from, to, note, zone] = ['day', 'from', 'to', 'range-note', 'zone'].map(byId);
const late = { count: undefined, changedMs: 0 };
let onChange, framedKey, shownKey;

const today = () => dayOf(Date.now());
const PRESETS = { live: () => null, today, yesterday: () => dayOf(today().fromMs - 1) };
const choose = period => go({ period, atMs: undefined });

const stored = new Query('history', (sketch, cause) => {
  range.sketch = sketch ? { ...sketch, blank: 'Nothing is stored for this time.' } : emptySketch(cause ?? 'Loading…');
  if (sketch || cause) onChange();
});

export const rangeQuery = () => periodQuery(range.period);

/** Changes every few seconds while the range reaches into the present, and while a backlog comes. */
export function rangeVersion() {
  const isGrowing = !range.period || range.period.toMs > Date.now();
  const isStored = performance.now() - late.changedMs > STORED_MS;
  return [isGrowing && Math.floor(Date.now() / GROWTH_MS), late.count, isStored].join();
}

function nameOf(period) {
  if (!period || isDay(period)) return '';
  const endMs = 1000 * Math.round(period.toMs / 1000);
  const end = dateOf(endMs) === dateOf(period.fromMs) ? timeOf(endMs) : localStamp(endMs);
  return `${localStamp(period.fromMs)} to ${end} ${zoneAt(endMs)}`;
}

function say(words, isFault) {
  setText(note, words);
  note.classList.toggle('fault', isFault);
  to.setAttribute('aria-invalid', isFault);
}

export function setRange(period, atMs) {
  Object.assign(range, { period, atMs });
  for (const [name, preset] of Object.entries(PRESETS)) {
    setAttribute(byId(name), 'aria-pressed', JSON.stringify(preset()) === JSON.stringify(period));
  }

  const key = JSON.stringify([period, isUtc()]);
  if (key === shownKey) return;
  shownKey = key;
  zone.value = isUtc() ? 'utc' : 'own';
  for (const label of document.querySelectorAll('.zone-name')) setText(label, zoneName());
  day.value = isDay(period) ? dateOf(period.fromMs) : '';
  from.value = period ? fieldText(period.fromMs).slice(0, 16) : '';
  to.value = period ? fieldText(period.toMs + 1).slice(0, 16) : '';
  say(nameOf(period), false);
}

/** The part of the address that shows a moment, on its own day unless the range holds it. */
export function momentAddress(atMs) {
  const isHeld = range.period && atMs >= range.period.fromMs && atMs <= range.period.toMs;
  return { period: isHeld ? range.period : dayOf(atMs), atMs };
}

/** Keeps the stored track and its moment up to date. True if the gateway or the range is new. */
export function loadRange(id, latePositions) {
  if (latePositions !== undefined && latePositions !== late.count) {
    late.changedMs = late.count === undefined ? -Infinity : performance.now();
    late.count = latePositions;
  }

  stored.update(range.period && { id, ...rangeQuery() }, rangeVersion());
  showMoment(id, range);
  const key = JSON.stringify([id, range.period]);
  const isNew = key !== framedKey;
  framedKey = key;
  return isNew;
}

// A chosen day stays that day, between the other zone's midnights.
function switchZone() {
  const date = isDay(range.period) && dateOf(range.period.fromMs);
  go({ isUtc: zone.value === 'utc' }, { replaces: true });
  if (date) go({ period: dayNamed(date), atMs: undefined }, { replaces: true });
}

// A year passes through 0002 and 0020 as it is typed.
const isTyped = input => msOf(input.value) > 0;

function chooseEnds() {
  if (!isTyped(from) || !isTyped(to)) return;
  const period = { fromMs: msOf(from.value), toMs: msOf(to.value) - 1 };
  if (period.fromMs > period.toMs) return say('The range must end after it begins.', true);
  say(nameOf(period), false);
  choose(period);
}

export function listenToRange(listener) {
  onChange = listener;
  listenToMoment(listener, atMs => go(momentAddress(atMs), { replaces: true }));
  for (const [name, preset] of Object.entries(PRESETS)) byId(name).addEventListener('click', () => choose(preset()));
  setText(zone.options[0], ownZoneName === 'UTC' ? 'This device: UTC' : ownZoneName);
  zone.addEventListener('change', switchZone);
  day.addEventListener('change', () => isTyped(day) && choose(dayNamed(day.value)));
  for (const input of [from, to]) input.addEventListener('change', chooseEnds);
  byId('custom').addEventListener('click', () => {
    byId('ends').hidden = !byId('ends').hidden;
    setAttribute(byId('custom'), 'aria-expanded', !byId('ends').hidden);
  });
}
