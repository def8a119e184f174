// The printable report on one gateway's clock, or on each of the fleet's. Its address has id, from, to and limit.
import { byId, html, setText } from './dom.js';
import { ask } from './feed.js';
import { fleetSection, gatewaySection } from './report-section.js';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const MONTH_MS = 30 * DAY_MS;
const MIFID_NS = 100_000;
const [chosen, from, to, limit] = ['id', 'from', 'to', 'limit'].map(byId);

/** As the server reads it: in UTC unless it names a zone. NaN if it is no time. */
function msOf(text, msIntoDay) {
  // The browser would take 31 November for 1 December.
  const day = text.slice(0, 10);
  if (inputText(Date.parse(day)).slice(0, 10) !== day) return NaN;
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return Date.parse(text) + msIntoDay;
  const iso = text.toUpperCase().replace(/^(.{10}) /, '$1T').replace(' ', '+');
  return Date.parse(/(Z|[+-]\d\d:\d\d)$/.test(iso) ? iso : `${iso}Z`);
}

const inputText = ms => Number.isNaN(ms) ? '' : new Date(ms).toISOString().slice(0, 16);

function say(note) {
  byId('reports').replaceChildren();
  setText(byId('note'), note);
}

async function latestOf(id) {
  const fleet = await ask('fleet', { id }).catch(() => null);
  const version = fleet?.gateways.find(gateway => gateway.id === id)?.version;
  return { serial: fleet?.detail?.health?.serial, firmware: fleet?.detail?.health?.firmware, version };
}

async function show() {
  const hash = location.hash;
  const address = new URLSearchParams(hash.slice(1));
  const toMs = address.get('to') ? msOf(address.get('to'), DAY_MS - 1) : Date.now();
  const monthBeforeMs = Math.floor((toMs + 1 - MONTH_MS) / MINUTE_MS) * MINUTE_MS;
  const fromMs = address.get('from') ? msOf(address.get('from'), 0) : monthBeforeMs;
  const limitNs = Number(address.get('limit') || MIFID_NS);
  from.value = inputText(fromMs);
  to.value = inputText(toMs + 1);
  limit.value = limitNs;
  say('Loading…');

  const recorded = await ask('time');
  if (hash !== location.hash) return;
  const ids = address.has('id') ? [address.get('id')] : recorded;
  const makeOption = id => html('option', { value: `=${id}` }, id || '(no id)');
  chosen.replaceChildren(html('option', { value: '' }, 'The whole fleet'), ...recorded.map(makeOption));
  chosen.value = address.has('id') ? `=${ids[0]}` : '';
  if (Number.isNaN(fromMs + toMs)) return say('from and to must be dates or times, such as 2026-12-21T10:15Z.');
  if (fromMs >= toMs) return say('The period ends before it begins. Swap from and to.');
  if (!(Number.isInteger(limitNs) && limitNs > 0)) return say('The limit must be a whole number of nanoseconds.');
  if (!ids.length) return say('No gateway has a record yet. It takes a pulse: give the gateway --pps.');

  const period = { from: new Date(fromMs).toISOString(), to: new Date(toMs).toISOString() };
  const records = [];
  const sections = [];
  for (const id of ids) {
    const record = await ask('time', { id, ...period, limit: limitNs });
    const latest = record.equipment.length ? {} : await latestOf(id);
    if (hash !== location.hash) return;
    records.push([id, record]);
    sections.push(gatewaySection(id, record, latest));
    setText(byId('note'), `Loading… ${records.length} of ${ids.length}`);
  }
  say(`Made on ${inputText(Date.now()).replace('T', ' ')} UTC.`);
  byId('reports').append(...address.has('id') ? [] : [fleetSection(records)], ...sections);
}

function choose() {
  if (Number.isNaN(from.valueAsNumber + to.valueAsNumber)) return say('Give both ends of the period.');
  const period = { from: new Date(from.valueAsNumber).toISOString(), to: new Date(to.valueAsNumber).toISOString() };
  const gateway = chosen.value && { id: chosen.value.slice(1) };
  const hash = `#${new URLSearchParams({ ...gateway, ...period, limit: limit.value })}`;
  if (hash === location.hash) showOrSay();
  else location.hash = hash;
}

const showOrSay = () => show().catch(failure => say(`The report cannot be made. ${failure.message}`));
for (const input of [chosen, from, to, limit]) input.addEventListener('change', choose);
byId('print').addEventListener('click', () => print());
addEventListener('hashchange', showOrSay);
showOrSay();
