// The chosen gateway's trips, visits and speeding, day by day. A click shows one on the track.

import { hashOf, periodQuery } from './address.js';
import { byId, html, setAttribute, setChildren, setText } from './dom.js';
import { api } from './feed.js';
import { hoursAndMinutes } from './format.js';
import { Query } from './query.js';
import { range, rangeVersion } from './range.js';
import { dateOf, dayOf, localStamp, repeats, timeOf, zoneAt } from './timezone.js';

const DAY_MS = 86_400_000;
const REFRESH_MS = 30_000;
const NAMES = { trip: 'Trip', visit: 'Visit', speeding: 'Speeding' };

const list = byId('journeys');
let gatewayId, isDriving, drawnKey;
let answer = null;

const distanceOf = metres => metres < 1000 ? `${metres} m` : `${(metres / 1000).toFixed(1)} km`;
const kmh = metresPerSecond => Math.round(3.6 * metresPerSecond);
const sum = values => values.reduce((total, value) => total + value, 0);

function clock(ms, dayMs) {
  const text = (dateOf(ms) === dateOf(dayMs) ? timeOf(ms) : localStamp(ms)).slice(0, -3);
  return repeats(ms) ? `${text} ${zoneAt(ms)}` : text;
}

function endOf({ kind, startMs, endMs, unseen, estimated, endLost }) {
  if (kind === 'visit' && unseen) return `before ${clock(endMs, startMs)}`;
  if (endLost) return 'end unknown';
  if (endMs === undefined) return 'not ended';
  if (estimated && isDriving) return 'under way';
  return `${estimated ? '≈ ' : ''}${clock(endMs, startMs)}`;
}

function factsOf({ kind, startMs, endMs, distance, unseen, maxSpeed, limit, estimated }) {
  if (kind === 'visit' && unseen) return `not seen leaving: next seen ${distanceOf(unseen)} away`;
  const decimals = limit !== undefined && kmh(maxSpeed) === kmh(limit) ? 1 : 0;
  return [
    estimated && 'estimate',
    endMs !== undefined && hoursAndMinutes((endMs - startMs) / 1000),
    distance !== undefined && `${distanceOf(distance)}${unseen ? ` (${distanceOf(unseen)} unseen)` : ''}`,
    maxSpeed !== undefined && `up to ${(3.6 * maxSpeed).toFixed(decimals)} km/h`,
    limit !== undefined && `limit ${kmh(limit)}`,
  ].filter(Boolean).join(' · ');
}

function rowOf(journey) {
  const { kind, zone, startMs, endMs } = journey;
  const period = { fromMs: startMs, toMs: endMs ?? startMs + DAY_MS };
  return {
    kind,
    zone,
    times: `${clock(startMs, startMs)} – ${endOf(journey)}`,
    facts: factsOf(journey),
    href: hashOf({ id: gatewayId, period, atMs: undefined }),
    isChosen: JSON.stringify(period) === JSON.stringify(range.period),
  };
}

/** Their distance and their time; nothing if none has ended. */
function sumsOf(trips) {
  const ended = trips.filter(trip => trip.endMs !== undefined);
  if (!ended.length) return [];
  const mark = trips.some(trip => trip.estimated || trip.endMs === undefined) ? '≈ ' : '';
  return [
    mark + distanceOf(sum(ended.map(trip => trip.distance ?? 0))),
    `${hoursAndMinutes(sum(ended.map(trip => trip.endMs - trip.startMs)) / 1000)} on the move`,
  ];
}

/** A trip counts on the day on which it began. */
function totalOf(journeys) {
  const trips = journeys.filter(one => one.kind === 'trip');
  const ended = trips.filter(trip => trip.endMs !== undefined);
  if (!ended.length) return '';
  const firstMs = Math.min(...trips.map(trip => trip.startMs));
  const last = ended.reduce((one, other) => other.endMs > one.endMs ? other : one);
  const lastWord = last.estimated ? 'last seen moving' : 'last stop';
  return [
    ...sumsOf(trips),
    `first start ${clock(firstMs, firstMs)}`,
    last.estimated && isDriving && !last.endLost ? 'under way' : `${lastWord} ${clock(last.endMs, firstMs)}`,
  ].join(' · ');
}

// The days that the range touches are listed whole, so that each has its true total.
const listedPeriod = () =>
  range.period && { fromMs: dayOf(range.period.fromMs).fromMs, toMs: dayOf(range.period.toMs).toMs };

function periodTotal() {
  const trips = answer.journeys.filter(one => one.kind === 'trip' && !(one.startMs < listedPeriod()?.fromMs));
  return sumsOf(trips).join(' · ');
}

function items() {
  const days = new Map();
  for (const journey of answer?.journeys ?? []) {
    const date = dateOf(journey.startMs);
    days.set(date, [...days.get(date) ?? [], journey]);
  }

  const daily = [...days].flatMap(([date, journeys], index) => {
    const isPart = journeys[0].startMs < listedPeriod()?.fromMs || (answer.more && index === days.size - 1);
    return [{ date, total: isPart ? '' : totalOf(journeys) }, ...journeys.map(rowOf)];
  });
  const total = days.size > 1 && !answer.more ? periodTotal() : '';
  return total ? [{ date: 'All these days', total }, ...daily] : daily;
}

function makeItem({ date, total, kind, zone, times, facts, href, isChosen }) {
  if (date) return html('li', { class: 'day' }, html('strong', {}, date), html('span', {}, total));
  return html('li', { class: kind }, html('a', { href, 'aria-current': isChosen },
    html('strong', {}, NAMES[kind]), html('time', {}, times), html('bdi', {}, zone), html('span', {}, facts)));
}

function draw() {
  const key = [answer, isDriving, location.hash];
  if (key.every((part, index) => part === drawnKey?.[index])) return;
  drawnKey = key;
  setChildren(list, items(), makeItem);
}

const stored = new Query('travel', (newAnswer, cause) => {
  answer = newAnswer;
  draw();
  const note = answer?.more ? 'There are earlier ones: choose a day.' : 'None in this time.';
  setText(byId('journeys-note'), cause ?? (answer && (answer.more || !answer.journeys.length) ? note : ''));
});

/** True if the gateway has any, or is set to find them. */
export function showTravel(fleet, id, isOn, isMoving) {
  gatewayId = id;
  isDriving = isMoving;

  // An estimate grows with the track.
  const isOpen = answer?.journeys.some(one => one.kind === 'trip' && (one.estimated || one.endMs === undefined));
  const growth = isOpen && (isMoving ? Math.floor(Date.now() / REFRESH_MS) : rangeVersion());
  const question = periodQuery(listedPeriod());
  stored.update({ id, ...question }, [fleet.eventCount, growth].join());
  draw();
  byId('travel').hidden = !isOn && !answer?.journeys.length;
  setAttribute(byId('trips-csv'), 'href', api('trips.csv', question));
  setAttribute(byId('speeding-csv'), 'href', api('trips.csv', { ...question, speeding: true }));
  setText(byId('trips-scope'), `The fleet’s CSV of ${range.period ? 'these days' : 'all days'}`);
  return !byId('travel').hidden;
}

list.addEventListener('click', event => {
  if (event.target.closest('a')) byId('track').scrollIntoView({ block: 'nearest' });
});
