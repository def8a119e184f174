// The list of gateways, the troubled ones first, and their tally.

import { byId, html, setAttribute, setChildren, setText } from './dom.js';
import { UNKNOWN, age, count, isCalm, known, nameOf, offset, standingOf } from './format.js';

const FIXES = { ok: 'Fix', none: 'No fix', suspect: 'Suspect' };
const CELLS = {
  name: nameOf,
  state: standingOf,
  fix: gateway => FIXES[gateway.fix] ?? UNKNOWN,
  sats: gateway => known(gateway.sats),
  where: gateway => known(gateway.lat, lat => `${lat.toFixed(4)}, ${gateway.lon.toFixed(4)}`),
  offset: gateway => known(gateway.ppsOffsetNs, offset),
  version: gateway => known(gateway.version),
  alarms: gateway => [...gateway.alarms ?? [], ...gateway.lag ? ['settings lag'] : []].join(', '),
  age,
};

// Long names tend to differ at their ends, so the end is never cut.
const TAIL_LETTERS = 8;

const list = byId('rows');
const rows = new Map();
const byName = new Intl.Collator('en', { numeric: true }).compare;
const byTrouble = standings => (a, b) =>
  standings.indexOf(a.standing) - standings.indexOf(b.standing) || byName(a.id, b.id);

function makeRow(id) {
  const cells = Object.fromEntries(Object.keys(CELLS).map(name => [name, html('span', { class: name }, '')]));
  const attributes = { class: 'row', href: `#id=${encodeURIComponent(id)}`, 'data-id': id };
  const link = html('a', attributes, ...Object.values(cells));
  const row = { item: html('li', {}, link), link, cells, texts: {} };
  rows.set(id, row);
  return row;
}

function fillCell(cell, name, text) {
  if (name === 'name' || name === 'alarms') cell.title = text;
  if (name !== 'name') return cell.firstChild.data = text;
  const letters = [...text];
  const parts = [letters.slice(0, -TAIL_LETTERS), letters.slice(-TAIL_LETTERS)];
  cell.replaceChildren(...parts.map(part => html('span', {}, part.join(''))));
}

function fillRow(row, gateway, isChosen) {
  for (const name in CELLS) {
    const text = CELLS[name](gateway);
    if (row.texts[name] !== text) fillCell(row.cells[name], name, row.texts[name] = text);
  }

  row.cells.where.classList.toggle('old', gateway.fix !== 'ok');
  setAttribute(row.link, 'data-state', gateway.standing);
  setAttribute(row.link, 'aria-current', isChosen);
}

function arrange(items) {
  // Moving an element takes the focus from it.
  const focused = list.contains(document.activeElement) ? document.activeElement : null;
  let next = list.firstChild;
  for (const item of items) {
    // A row that has sunk steps aside, rather than have all the others pass it.
    if (item === next?.nextSibling) {
      list.append(next);
      next = item;
    }

    if (item === next) next = next.nextSibling;
    else list.insertBefore(item, next);
  }

  if (focused && focused !== document.activeElement) focused.focus({ preventScroll: true });
}

function showTally(gateways, standings) {
  const numberIn = state => gateways.filter(gateway => gateway.standing === state).length;
  const tally = standings.map(state => [state, numberIn(state)]).filter(([, number]) => number > 0);
  const makeBadge = ([state, number]) =>
    html('span', { class: 'state', 'data-state': state }, `${count(number)} ${state === 'lags' ? 'lagging' : state}`);
  setChildren(byId('tally'), tally, makeBadge);
  const troubled = gateways.filter(gateway => !isCalm(gateway)).length;
  setText(document.querySelector('title'), `${troubled ? `(${troubled}) ` : ''}MC149 fleet`);
}

function matches(row, gateway, wanted) {
  const words = [row.texts.name, gateway.host, row.texts.state, row.texts.fix, row.texts.version, row.texts.alarms];
  return words.join(' ').toLowerCase().includes(wanted);
}

function whyNoRows(fleet) {
  if (fleet.link === 'connecting') return 'Connecting…';
  if (fleet.gateways.size) return 'No gateway matches the filter.';
  return 'No gateway has been heard yet. Start one with “mc149 run --broker URL”, and it appears here.';
}

/** Gives the gateways that pass the filter, in the list's order. */
export function showFleet(fleet, chosenId) {
  const standings = fleet.setup?.standings ?? [];
  const gateways = [...fleet.gateways.values()].sort(byTrouble(standings));
  const wanted = byId('filter').value.trim().toLowerCase();
  for (const [id, row] of rows) {
    if (!fleet.gateways.has(id)) {
      row.item.remove();
      rows.delete(id);
    }
  }

  const items = gateways.map(gateway => {
    const row = rows.get(gateway.id) ?? makeRow(gateway.id);
    fillRow(row, gateway, gateway.id === chosenId);
    row.item.toggleAttribute('hidden', wanted !== '' && !matches(row, gateway, wanted));
    return row.item;
  });
  arrange(items);
  showTally(gateways, standings);
  byId('no-rows').hidden = items.some(item => !item.hidden);
  setText(byId('no-rows'), whyNoRows(fleet));
  return gateways.filter((_, index) => !items[index].hidden);
}

list.addEventListener('keydown', event => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    const links = [...list.querySelectorAll('li:not([hidden]) > a')];
    links[links.indexOf(document.activeElement) + step]?.focus();
    event.preventDefault();
  }
});
