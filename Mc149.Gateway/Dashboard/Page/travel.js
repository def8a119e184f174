// The chosen gateway's trips, visits and speeding. A click shows one on the track.
import { hashOf } from './address.js';
import { byId, html, setAttribute, setChildren, setText } from './dom.js';
import { api } from './feed.js';
import { duration, metres, stamp } from './format.js';
import { Query } from './query.js';
import { rangeQuery } from './range.js';

const DAY_MS = 86_400_000;
const NAMES = { trip: 'Trip', visit: 'Visit', speeding: 'Speeding' };

let gatewayId;

function makeItem({ kind, zone, startMs, endMs, distance, maxSpeed }) {
  const period = { fromMs: startMs, toMs: endMs ?? startMs + DAY_MS };
  const facts = [
    endMs === undefined ? 'not ended' : duration((endMs - startMs) / 1000),
    distance !== undefined && metres(distance),
    maxSpeed !== undefined && `up to ${Math.round(3.6 * maxSpeed)} km/h`,
  ];
  return html('li', { class: kind }, html('a', { href: hashOf({ id: gatewayId, period, atMs: undefined }) },
    html('strong', {}, NAMES[kind]), html('time', {}, stamp(startMs)), html('bdi', {}, zone),
    html('span', {}, facts.filter(Boolean).join(' · '))));
}

const stored = new Query('travel', (answer, cause) => {
  setChildren(byId('journeys'), answer?.journeys ?? [], makeItem);
  const note = answer?.more ? 'There are earlier ones: choose a shorter range.' : 'None in this time.';
  setText(byId('journeys-note'), cause ?? (answer && (answer.more || !answer.journeys.length) ? note : ''));
  if (answer?.journeys.length) byId('travel').hidden = false;
});

export function showTravel(fleet, id, isOn) {
  gatewayId = id;
  stored.update({ id, ...rangeQuery() }, fleet.eventCount);
  byId('travel').hidden = !isOn && !byId('journeys').children.length;
  setAttribute(byId('trips-csv'), 'href', api('trips.csv', rangeQuery()));
}

byId('journeys').addEventListener('click', () => byId('track').scrollIntoView({ block: 'center' }));
