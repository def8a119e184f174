// What the clock report says of one gateway, and of a fleet.
import { bandShapes } from './band.js';
import { html, svg } from './dom.js';
import { count, known, nanoseconds, offset, stamp } from './format.js';

const WIDTH = 800;
const HEIGHT = 220;
const DAY_MS = 86_400_000;
const EXACT_DIGITS = 12;
const NOT_RECORDED = 'not recorded';
const VERDICTS = { complied: 'Complied', breached: 'Breached', 'not-shown': 'Not shown' };
const SOURCES = {
  gpio: 'gpio: a GPIO edge, stamped by the kernel',
  'gpio-managed': 'gpio-managed: a GPIO edge, stamped by the program',
  pps: 'pps: a PPS device, stamped by the kernel',
  pipe: 'pipe: stamps from another program',
};

const TRACEABILITY = 'The module takes GPS time from the satellites, and marks each second of it with a pulse; its '
  + 'maker states 40 ns. The US Naval Observatory keeps GPS time close to UTC(USNO), but for whole leap seconds, '
  + 'whose count the satellites send. The BIPM publishes the difference of both from UTC in Circular T. The board '
  + 'stamps each pulse with its own clock, and the offset is that stamp less the true second and pps-delay. A second '
  + 'counts only while the gateway believes the fix. The delay of the interrupt is part of each offset, and neither it '
  + 'nor the cables are calibrated here.';
const METHOD = 'The record has a row for each minute, or each quarter of an hour on a metered link. One offset beyond '
  + 'the limit makes all the measured seconds of its row a breach, also where the period takes only a part of that '
  + 'row. In holdover there is no offset, and the bound is an estimate from the clock’s earlier drift. '
  + '≈ marks a time that is known only to its row. Each period ends just before the time that is given.';

// Rounded down, so that a single bad second never reads as 100%.
const share = (part, whole) => `${whole ? Math.floor(1e5 * part / whole) / 1e3 : 0}%`;

/** To the nanosecond, so that an offset just beyond the limit does not read as the limit. */
const exact = ns => nanoseconds(ns, EXACT_DIGITS);

const signed = ns => offset(ns, EXACT_DIGITS);

const nameOf = id => id || '(no id)';

function span(seconds) {
  const parts = [[seconds / 86400, 'd'], [seconds / 3600 % 24, 'h'], [seconds / 60 % 60, 'min'], [seconds % 60, 's']];
  const shown = parts.filter(([size]) => size >= 1);
  return shown.map(([size, unit]) => `${Math.floor(size)}\u00a0${unit}`).join(' ') || '0 s';
}

const periodOf = record => `${stamp(record.fromMs)} to ${stamp(record.toMs + 1)} UTC`;

function table(heads, rows, attributes = {}) {
  const makeCell = cell => cell instanceof Node ? cell : html('td', {}, cell);
  return html('table', attributes,
    html('thead', {}, html('tr', {}, ...heads.map(head => html('th', {}, head)))),
    html('tbody', {}, ...rows.map(row => html('tr', {}, ...row.map(makeCell)))));
}

function verdictWords({ verdict, seconds, breached, unmeasured, holdoverWithin, limitNs, worstNs }) {
  const limit = `${exact(limitNs)} of UTC`;
  if (!seconds) return 'The record has not reached this period yet.';
  if (verdict === 'breached') {
    const rest = unmeasured ? ` For ${span(unmeasured)} more, compliance is not shown.` : '';
    return `The clock was not within ${limit} for up to ${span(breached)}; at worst it was ${signed(worstNs)}.${rest}`;
  }
  if (verdict === 'not-shown' && !unmeasured) {
    return 'The period cuts a row that lacks some offsets, and does not say which. The record holds no breach.';
  }
  if (verdict === 'not-shown') {
    return `For ${span(unmeasured)}, nothing shows that the clock was within ${limit}. The record holds no breach.`;
  }
  const held = holdoverWithin ? ` For ${span(holdoverWithin)} of it, that rests on the bound in holdover.` : '';
  return `The clock was within ${limit} for the whole period.${held}`;
}

function accounts(record) {
  const row = (name, seconds) => [name, span(seconds), `${share(seconds, record.seconds)} (${count(seconds)} s)`];
  return table(['Time', 'Length', 'Share'], [
    row('Measured within the limit', record.within),
    row('In holdover, with a bound within the limit', record.holdoverWithin),
    row('In breach', record.breached),
    row('Unmeasured', record.unmeasured),
    row('The whole period', record.seconds),
  ], { class: 'whole' });
}

function causeOf({ kind, boundNs }) {
  if (kind === 'no-record') return 'No record: the gateway was off or starting, or its row was lost';
  if (kind === 'no-offset') return 'The gateway had had no offset yet';
  return boundNs === undefined ? 'Holdover, with no known bound' : `Holdover, with a bound of ${exact(boundNs)}`;
}

function list(title, spans, total, lastHead, describe) {
  const listed = spans.length < total ? `, of which the longest ${count(spans.length)} are listed` : '';
  const rows = spans.map(one => {
    const mark = one.estimated ? '≈ ' : '';
    return [mark + stamp(one.ms), mark + stamp(one.ms + 1000 * one.seconds), span(one.seconds), describe(one)];
  });
  return [
    html('h3', {}, `${title}: ${count(total)}${listed}`),
    ...total ? [table(['From (UTC)', 'To', 'Length', lastHead], rows, { class: 'spans' })] : [],
  ];
}

/** A gateway of 0.3.0 records none, so its latest health stands in. */
function equipment(record, latest) {
  const row = (since, { serial, firmware, version, ppsSource, ppsDelayNs }) => [
    since,
    ...[serial, firmware, version].map(value => String(value ?? NOT_RECORDED)),
    Object.hasOwn(SOURCES, ppsSource) ? SOURCES[ppsSource] : ppsSource ?? NOT_RECORDED,
    ppsDelayNs === undefined ? NOT_RECORDED : `${ppsDelayNs} ns`,
  ];
  const rows = record.equipment.map(change => row(stamp(Math.max(change.ms, record.fromMs)).slice(0, 16), change));
  const firstRowMs = Math.max(record.band.find(one => one.paired)?.ms ?? Infinity, record.fromMs);
  if (record.equipment[0]?.ms - firstRowMs > DAY_MS) rows.unshift(row(stamp(firstRowMs).slice(0, 16), {}));
  return table(
    ['Since the row of', 'Module’s serial number', 'Its firmware', 'Gateway’s version', 'Pulse’s source', 'pps-delay'],
    rows.length ? rows : [row('As last reported', latest)]);
}

export function gatewaySection(id, record, latest) {
  const { verdict, worstNs, worstMs, stability } = record;
  const plot = svg('svg', { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': 'The offset over time' },
    ...bandShapes(record, WIDTH, HEIGHT));
  const worst = worstNs === undefined
    ? 'No offset was measured.'
    : `The worst offset was ${signed(worstNs)}, in the row of ${stamp(worstMs).slice(0, 16)}.`;
  return html('section', { class: 'card' },
    html('header', {}, html('h2', {}, nameOf(id)), html('p', {}, periodOf(record))),
    html('p', { class: `verdict ${verdict}` }, html('strong', {}, `${VERDICTS[verdict]}. `), verdictWords(record)),
    accounts(record),
    html('p', {}, worst),
    html('div', { class: 'plot' }, plot),
    html('p', { class: 'key' }, 'Blue: the least to the most offset, the board’s clock less UTC, cut off at the '
      + 'edge. Red: the limit, and above the plot each breach. Amber: holdover. Grey: unmeasured time, also over a '
      + 'holdover that does not count.'),
    ...list('Breaches', record.breaches, record.breachCount, 'Worst offset', breach => signed(breach.worstNs)),
    ...list('Gaps', record.gaps, record.gapCount, 'Cause', causeOf),
    ...list('Holdovers', record.holdovers, record.holdoverCount, 'Largest bound',
      ({ boundNs }) => boundNs === undefined ? 'unknown' : exact(boundNs)),
    ...record.briefHoldovers ? [html('p', {}, `${count(record.briefHoldovers)} more lasted under 4 s each.`)] : [],
    html('h3', {}, `Equipment of ${nameOf(id)}`),
    equipment(record, latest),
    html('h3', {}, 'How the time traces to UTC'),
    html('p', {}, TRACEABILITY),
    html('p', {}, METHOD),
    html('h3', {}, `Stability of ${nameOf(id)}`),
    table(['τ', 'TDEV', 'MTIE'], stability.map(({ tau, tdevNs, mtieNs }) =>
      [`${count(tau)} s`, known(tdevNs, nanoseconds), known(mtieNs, nanoseconds)]), { class: 'whole' }));
}

/** The records are pairs of an id and its record. */
export function fleetSection(records) {
  const longest = records.map(([, record]) => record).reduce((one, other) => other.toMs > one.toMs ? other : one);

  // A metered clock's last row closes later than the others'.
  const endOf = ({ toMs }) => toMs < longest.toMs ? `, until ${stamp(toMs + 1).slice(11, 16)}` : '';
  const rows = records.map(([id, record]) => [
    nameOf(id) + endOf(record),
    html('td', { class: record.verdict }, VERDICTS[record.verdict]),
    known(record.worstNs, signed),
    ...[record.within, record.holdoverWithin, record.breached, record.unmeasured].map(span),
  ]);
  return html('section', { class: 'card', id: 'fleet' },
    html('header', {},
      html('h2', {}, 'The fleet'),
      html('p', {}, `${periodOf(longest)}, against a limit of ${exact(longest.limitNs)}`)),
    table(['Clock', 'Verdict', 'Worst offset', 'Measured within', 'Holdover within', 'Breach', 'Unmeasured'], rows));
}
