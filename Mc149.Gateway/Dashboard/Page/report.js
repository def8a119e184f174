// The printable report on one gateway's clock, or on each of the fleet's. Its address has id, from, to and limit.
import { bandShapes } from './band.js';
import { byId, html, setText, svg } from './dom.js';
import { ask } from './feed.js';
import { count, known, nanoseconds, offset, stamp } from './format.js';

const MONTH_MS = 30 * 86_400_000;
const MIFID_NS = 100_000;
const [WIDTH, HEIGHT] = [800, 190];
const [chosen, from, to, limit] = ['id', 'from', 'to', 'limit'].map(byId);

// Rounded down, so that a single bad second never reads as 100%.
const share = (part, whole) => `${whole ? Math.floor(1e5 * part / whole) / 1e3 : 0}%`;

function table(caption, rows) {
  const makeRow = ([name, ...cells]) =>
    html('tr', {}, html('th', {}, name), ...cells.map(cell => html('td', {}, cell)));
  return html('table', {}, html('caption', {}, caption), ...rows.map(makeRow));
}

function section(id, record, limitNs) {
  const { seconds, paired, within, worstNs, worstMs, holdovers, holdoverCount, stability } = record;
  const period = `${stamp(record.fromMs)} to ${stamp(record.toMs + 1)} UTC`;
  const plot = svg('svg', { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img' }, ...bandShapes(record, WIDTH, HEIGHT));
  const listed = holdovers.length < holdoverCount ? `, the longest ${holdovers.length} listed` : '';
  return html('section', { class: 'card' },
    html('header', {}, html('h2', {}, id || '(no id)'), html('p', {}, period)),
    html('div', { class: 'plot' }, plot),
    html('div', { class: 'tables' },
      table('Summary', [
        ['Worst offset', known(worstNs, ns => `${offset(ns, 4)} at ${stamp(worstMs).slice(0, 16)}`)],
        [`Within ${nanoseconds(limitNs)}`, `${share(within, seconds)} (${count(within)} s)`],
        ['Not shown to be within', `${count(paired - within)} s`],
        ['Unmeasured (grey, amber)', `${count(seconds - paired)} s of ${count(seconds)} s`],
      ]),
      table('Stability', [['τ', 'TDEV', 'MTIE'], ...stability.map(({ tau, tdevNs, mtieNs }) =>
        [`${count(tau)} s`, known(tdevNs, nanoseconds), known(mtieNs, nanoseconds)])]),
      table(`Holdovers (amber): ${holdoverCount}${listed}`,
        holdovers.map(holdover => [`≈ ${stamp(holdover.ms)}`, `${count(holdover.seconds)} s`]))));
}

async function show() {
  const hash = location.hash;
  const address = new URLSearchParams(hash.slice(1));
  const toMs = Date.parse(address.get('to')) || Date.now();
  const fromMs = Date.parse(address.get('from')) || Math.floor((toMs - MONTH_MS) / 60_000) * 60_000;
  const limitNs = Number(address.get('limit')) || MIFID_NS;
  [from.value, to.value] = [fromMs, toMs + 1].map(ms => new Date(ms).toISOString().slice(0, 16));
  limit.value = limitNs;
  byId('reports').replaceChildren();
  setText(byId('note'), 'Loading…');

  const recorded = await ask('time');
  const ids = address.has('id') ? [address.get('id')] : recorded;
  const makeOption = id => html('option', { value: `=${id}` }, id || '(no id)');
  chosen.replaceChildren(html('option', { value: '' }, 'The whole fleet'), ...recorded.map(makeOption));
  chosen.value = address.has('id') ? `=${ids[0]}` : '';
  const period = { from: new Date(fromMs).toISOString(), to: new Date(toMs).toISOString() };
  for (const id of ids) {
    const record = await ask('time', { id, ...period, limit: limitNs });
    if (hash !== location.hash) return;
    byId('reports').append(section(id, record, limitNs));
  }
  setText(byId('note'), ids.length ? '' : 'No gateway has a record yet. It takes a pulse: give the gateway --pps.');
}

function choose() {
  if (!(from.valueAsNumber > 0 && to.valueAsNumber > from.valueAsNumber)) return;
  const period = { from: new Date(from.valueAsNumber).toISOString(), to: new Date(to.valueAsNumber - 1).toISOString() };
  const gateway = chosen.value && { id: chosen.value.slice(1) };
  location.hash = new URLSearchParams({ ...gateway, ...period, limit: limit.value });
}

const showOrSay = () => show().catch(failure => setText(byId('note'), `The report is not whole. ${failure.message}`));
for (const input of [chosen, from, to, limit]) input.addEventListener('change', choose);
byId('print').addEventListener('click', () => print());
addEventListener('hashchange', showOrSay);
showOrSay();
