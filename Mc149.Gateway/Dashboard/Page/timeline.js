// What went wrong and when: each alarm, outage and hole from its start to its end, with its remedy.

import { hashOf } from './address.js';
import { byId, html, setChildren, setText } from './dom.js';
import { duration } from './format.js';
import { Query } from './query.js';
import { momentAddress, rangeQuery } from './range.js';
import { localStamp } from './timezone.js';

const everyone = byId('timeline-all');
let explain;

function lengthOf({ startMs, endMs, startEstimated, endEstimated }) {
  if (startMs === undefined) return 'ended';
  if (endMs === undefined) return 'not ended';
  return `for ${startEstimated || endEstimated ? '≈ ' : ''}${duration((endMs - startMs) / 1000)}`;
}

function makeItem(episode) {
  const { id, alarm, startMs, endMs, startEstimated, evidence, href } = episode;
  const title = startEstimated ? 'An estimate: the gateway gave no time that is believed' : 'Show it on the track';
  const link = html('a', { href, title }, `${startEstimated ? '≈ ' : ''}${localStamp(startMs ?? endMs)}`);
  const state = alarm === 'offline' ? 'offline' : 'degraded';
  return html('li', { 'data-state': state, class: endMs === undefined ? 'open' : '' },
    html('div', {}, html('strong', {}, alarm), html('span', {}, lengthOf(episode))),
    html('div', {}, link, html('span', { class: 'who' }, episode.isOfFleet ? id || '(no id)' : '')),
    html('p', {}, explain(alarm, evidence)));
}

function noteOn({ episodes, more }) {
  if (more) return 'There are earlier events: choose a shorter range.';
  return episodes.length ? '' : 'No alarms.';
}

const stored = new Query('timeline', (answer, cause) => {
  const linked = episode => {
    const href = hashOf({ id: episode.id, ...momentAddress(episode.startMs ?? episode.endMs) });
    return { ...episode, href, isOfFleet: everyone.checked };
  };
  setChildren(byId('timeline'), answer?.episodes.map(linked) ?? [], makeItem);
  setText(byId('timeline-note'), answer ? noteOn(answer) : cause ?? '');
});

export function showTimeline(fleet, id, explainAlarm) {
  explain = explainAlarm;
  stored.update({ ...everyone.checked ? {} : { id }, ...rangeQuery() }, fleet.eventCount);
}
