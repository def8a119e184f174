// The chosen gateway: its readings, alarms, plots and controls.

import { showClock } from './clock.js';
import { showControls } from './controls.js';
import { byId, html, setAttribute, setChildren, setText } from './dom.js';
import { api } from './feed.js';
import {
  age, count, degrees, duration, isLive, known, metres, nameOf, nanoseconds, offset, standingOf,
} from './format.js';
import { moment } from './moment.js';
import { drawPulse } from './pulse.js';
import { loadRange, range, rangeQuery } from './range.js';
import { drawSignals, drawSky } from './sky.js';
import { showTimeline } from './timeline.js';
import { zonedStamp } from './timezone.js';
import { drawLiveTrack, drawStoredTrack, loadZones, releaseTrack } from './track.js';
import { showTravel } from './travel.js';

const STATE_REMEDIES = {
  offline: 'The gateway has stopped, or lost the broker. Check its power, its network and its service. '
    + 'What follows is the last that was known.',
  parked: 'The vehicle stood still when it went offline, so it is most likely switched off. '
    + 'What follows is the last that was known.',
  stale: 'Nothing live has come from this gateway lately. Check its network. What follows is the last that was known.',
  retired: 'No such gateway is heard. It was retired, or the name is wrong. Choose a day to see what is stored.',
  unknown: 'No health has come yet; on a metered link that can take 15 minutes. '
    + 'If it lasts, check the broker’s access list.',
};

const OWN_REMEDIES = {
  offline: 'The gateway stopped, or lost the broker. Check its power, its network and its service.',
  hole: 'The broker lost these positions on their way to the dashboard. Give it persistence and a long queue. '
    + 'Going back to a backup leaves such a hole too.',
};
const UNKNOWN_REMEDY = 'This dashboard does not know this alarm. See the gateway’s log.';
const METERED = 'Not sent while metered. Ask for a live spell.';
const TOO_FAST = 'The module sends no satellites at 20 Hz.';
const NO_DETAIL = { track: [], claims: [], offsets: [], sky: [] };

function toneOf(gateway) {
  if (!isLive(gateway)) return 'stale';
  return gateway.state === 'down' ? 'down' : 'degraded';
}

/** What the checks found, and the alarm's remedy. */
function explainer({ remedies, checks, alarmOfCheck }) {
  const known = new Map(Object.entries({ ...remedies, ...OWN_REMEDIES }));
  return (alarm, evidence = []) => {
    // A check of a later release is most likely one more against spoofing.
    const alarmOf = check => Object.hasOwn(alarmOfCheck, check) ? alarmOfCheck[check] : 'spoofing';
    const found = evidence.filter(check => check !== alarm && alarmOf(check) === alarm)
      .map(check => Object.hasOwn(checks, check) ? checks[check] : check);
    return `${found.length ? `Evidence: ${found.join('; ')}. ` : ''}${known.get(alarm) ?? UNKNOWN_REMEDY}`;
  };
}

function showAlarms(gateway, evidence = [], explain) {
  const alarms = (gateway.alarms ?? []).map(alarm => [toneOf(gateway), alarm, explain(alarm, evidence)]);
  const { standing } = gateway;
  if (STATE_REMEDIES[standing]) alarms.unshift([standing, standingOf(gateway), STATE_REMEDIES[standing]]);
  if (gateway.lag) alarms.push(['lags', 'settings lag', gateway.lag]);
  const makeItem = ([state, name, remedy]) =>
    html('li', { 'data-state': state }, html('strong', {}, name), ' ', remedy);
  setChildren(byId('alarms'), alarms, makeItem);
}

function dilutionNote({ gdop, hdop }) {
  if (gdop !== undefined) return `GDOP ${gdop.toFixed(1)}`;
  return hdop === undefined ? '' : `HDOP ${hdop.toFixed(1)}`;
}

function pulseNote(gateway, { ppsJitterNs, health = {} }) {
  if (health.clock === 'holdover' && isLive(gateway)) {
    if (health.errorBoundNs === undefined) return 'holdover since before a restart; the error is unknown';
    return `holdover for ${duration(health.holdoverSeconds)}, within ${nanoseconds(health.errorBoundNs)}`;
  }
  if (ppsJitterNs !== undefined) return `jitter ${nanoseconds(ppsJitterNs)}`;
  return health.pps && isLive(gateway) ? `pulse ${health.pps}` : '';
}

function placeReadings(place, isOld) {
  const source = isOld ? 'last known place' : 'WGS-84';
  const time = place.time ? zonedStamp(Date.parse(place.time)) : '';
  const ellipsoid = place.altHAE === undefined ? '' : `; ellipsoid ${place.altHAE.toFixed(1)} m`;
  const datum = place.altMSL === undefined ? 'above the ellipsoid' : `above sea level${ellipsoid}`;
  const course = place.speed >= 0.5 && place.track !== undefined ? `course ${Math.round(place.track)}°` : '';
  return [
    ['Latitude', known(place.lat, lat => degrees(lat, 'NS')), place.lat === undefined ? 'no fix yet' : source, isOld],
    ['Longitude', known(place.lon, lon => degrees(lon, 'EW')), time, isOld],
    ['Height', known(place.altMSL ?? place.altHAE, height => `${height.toFixed(1)} m`), datum, isOld],
    ['Speed', known(place.speed, speed => `${speed.toFixed(1)} m/s`), course, isOld],
  ];
}

function showReadings(gateway, detail, hasPulse) {
  const makeReading = ([name, value, note, isOld]) =>
    html('div', { class: isOld ? 'old' : '' }, html('dt', {}, name), html('dd', {}, value), html('dd', {}, note));
  setChildren(byId('readings'), [
    ...placeReadings(detail.place ?? {}, gateway.fix !== 'ok'),
    ['Satellites', known(gateway.sats), dilutionNote(detail), false],
    ...hasPulse ? [['Pulse offset', known(gateway.ppsOffsetNs, offset), pulseNote(gateway, detail), false]] : [],
  ], makeReading);
}

function surveyNote({ survey, surveySeconds, surveyTarget, surveyError }) {
  const progress = survey === 'running' ? `${Math.floor(100 * surveySeconds / surveyTarget)}%` : survey;
  return surveyError === undefined ? progress : `${progress}, ± ${metres(surveyError)}`;
}

function antennaNote({ antennaLevel, antennaChange }) {
  return `${Math.round(antennaLevel)} dB-Hz${antennaChange <= -1 ? ` (−${Math.round(-antennaChange)})` : ''}`;
}

function rtkNote({ rtk, correctionAge }) {
  if (correctionAge === undefined) return rtk;
  return `${rtk}, corrections ${Math.round(correctionAge)} s old. This page shows the module’s own fix`;
}

function showCounters(gateway, health, isReadOnly) {
  const settings = [
    ['Rate', known(health.rate, rate => `${rate} Hz`)],
    ['Constellation', known(health.constellation)],
    ['Protocol', known(health.protocol)],
  ];
  byId('counters').classList.toggle('old', !isLive(gateway));
  setChildren(byId('counters'), [
    ...health.metered && health.timeMs ? [['As of', zonedStamp(health.timeMs)]] : [],
    ...isReadOnly ? settings : [],
    ...health.survey ? [['Survey', surveyNote(health)]] : [],
    ...health.rtk ? [['RTK', rtkNote(health)]] : [],
    ...health.baseline === undefined ? [] : [['Base', `${metres(health.baseline)} away`]],
    ...health.rtcmClients === undefined ? [] : [['RTCM clients', count(health.rtcmClients)]],
    ...health.odometer === undefined ? [] : [['Odometer', `${(health.odometer / 1000).toFixed(1)} km`]],
    ...health.zones?.length ? [['Zone', health.zones.join(', ')]] : [],
    ...health.antennaLevel === undefined ? [] : [['Antenna', antennaNote(health)]],
    ...health.unchecked?.length ? [['Checks that cannot run', health.unchecked.join(', ')]] : [],
    ['Serial link', known(health.link)],
    ['Integrity (RAIM)', known(health.raim)],
    ['Uptime', known(health.uptime, duration)],
    ['Frames', known(health.frames, count)],
    ['Checksum errors', known(health.checksumErrors, count)],
    ['Queued / dropped', `${known(health.queued, count)} / ${known(health.dropped, count)}`],
    ...health.interval ? [['Position interval', `${health.interval} s`]] : [],
    ...health.tolerance ? [['Track tolerance', `${health.tolerance} m`]] : [],
    ...health.live ? [['Live spell', `${duration(health.live)} left`]] : [],
    ...health.bytes === undefined ? [] : [['Data used', `${(health.bytes / 1e6).toFixed(2)} MB`]],
    ...health.cpuTemp === undefined ? [] : [['Processor', `${health.cpuTemp} °C`]],
  ], ([name, value]) => html('div', {}, html('dt', {}, name), html('dd', {}, value)));
}

export function showDetail(fleet, id) {
  const gateway = fleet.gateways.get(id) ?? { id, state: 'retired', standing: 'retired' };
  byId('detail').hidden = id === null || !fleet.hasAnswered;
  if (byId('detail').hidden) return;

  const detail = fleet.gateways.has(id) && fleet.detail || NO_DETAIL;
  const health = detail.health ?? {};
  setText(byId('name'), nameOf(gateway));
  setText(byId('state'), standingOf(gateway));
  setAttribute(byId('state'), 'data-state', gateway.standing);
  setText(byId('identity'), [
    gateway.host && `host ${gateway.host}`,
    gateway.version && `version ${gateway.version}`,
    gateway.revision !== undefined && `revision ${gateway.revision}`,
    gateway.fleetRevision !== undefined && `fleet revision ${gateway.fleetRevision}`,
    health.serial && `serial ${health.serial}`,
    health.firmware && `firmware ${health.firmware}`,
    gateway.heardAtMs === undefined ? 'not heard' : `heard ${age(gateway)}`,
  ].filter(Boolean).join(' · '));
  for (const format of ['gpx', 'geojson', 'csv']) {
    setAttribute(byId(format), 'href', api(`track.${format}`, { id, ...rangeQuery() }));
  }

  const explain = explainer(fleet.setup);
  showAlarms(gateway, health.evidence, explain);
  showTimeline(fleet, id, explain);
  const hasPulse = health.pps ? health.pps !== 'off' : detail.offsets.length > 0;
  showReadings(gateway, detail, hasPulse);
  showCounters(gateway, health, fleet.setup.readOnly);
  showControls(fleet, gateway, health);
  showClock(id, hasPulse);
  const isVehicle = health.odometer !== undefined || detail.zonesVersion > 0;
  const hasTravel = showTravel(fleet, id, isVehicle, isLive(gateway) && health.moving);
  byId('detail').classList.toggle('has-travel', hasTravel);
  byId('detail').classList.toggle('lacks-pulse', !hasPulse);
  loadZones(id, detail.zonesVersion);
  if (loadRange(id, detail.latePositions)) releaseTrack();
  if (range.period) drawStoredTrack(range.sketch, moment.place, fleet.setup);
  else drawLiveTrack(detail, gateway.fix === 'ok', health.tolerance > 0, fleet.setup);
  const whyNone = health.metered && !health.live ? METERED : undefined;
  const [sky, whyNoSky] = health.rate === 20 ? [[], TOO_FAST] : [detail.sky, whyNone];
  drawSky(sky, detail.skyIsCurrent, whyNoSky);
  drawSignals(sky, detail.skyIsCurrent, whyNoSky);
  if (hasPulse) drawPulse(detail.offsets, gateway.ppsOffsetNs !== undefined, health.pps, whyNone);
}
