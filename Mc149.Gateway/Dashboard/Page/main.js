// Ties the feed and the address to the views.

import { go, readAddress } from './address.js';
import { showDetail } from './detail.js';
import { byId, setAttribute, setText } from './dom.js';
import { fleet, follow } from './feed.js';
import { drawFleet } from './fleetmap.js';
import { count } from './format.js';
import { listenToRange, setRange } from './range.js';
import { showFleet } from './rows.js';

const LINKS = { connecting: 'Connecting', live: 'Live', 'no-broker': 'No broker', 'no-server': 'Disconnected' };
const NO_BROKER = 'The dashboard cannot reach its broker, and keeps trying; its log names the cause.';
const PHONE = matchMedia('(max-width: 720px)');

let chosenId;

function showNotice(id, words) {
  setText(byId(id), words ?? '');
  byId(id).hidden = !words;
}

function show() {
  const outage = { 'no-broker': NO_BROKER, 'no-server': `${fleet.cause} This page keeps trying.` }[fleet.link];
  setText(byId('link'), LINKS[fleet.link]);
  setAttribute(byId('link'), 'data-link', fleet.link);
  showNotice('outage', outage && `${outage} What you see is old.`);
  showNotice('history-notice', fleet.notice);
  document.body.classList.toggle('cut-off', fleet.link === 'no-server');
  setText(byId('skipped'), [
    fleet.skipped ? `Malformed or oversized messages skipped: ${count(fleet.skipped)}.` : '',
    fleet.overflow ? `Messages from gateways beyond --max-gateways: ${count(fleet.overflow)}.` : '',
  ].join(' ').trim());

  const listed = showFleet(fleet, chosenId);
  if (listed.length && chosenId === null) return go({ id: listed[0].id }, { replaces: true });
  drawFleet(listed, chosenId, fleet.setup);
  showDetail(fleet, chosenId);
}

function takeAddress() {
  const { id, period, atMs } = readAddress();
  setRange(period, atMs);
  if (id !== chosenId) follow(chosenId = id, show);
  show();
}

// A row or a marker changes the gateway and keeps the range. It takes the keyboard, and a phone, to the readings.
function choose(event) {
  const id = event.target.closest('a[data-id]')?.dataset.id;
  if (id === undefined || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go({ id, atMs: undefined });
  byId('name').focus({ preventScroll: true });
  byId(PHONE.matches ? 'detail' : 'name').scrollIntoView({ block: PHONE.matches ? 'start' : 'nearest' });
}

listenToRange(show);
addEventListener('hashchange', takeAddress);
addEventListener('resize', show);
byId('timeline-all').addEventListener('change', show);
byId('filter').addEventListener('input', show);
for (const id of ['rows', 'map']) byId(id).addEventListener('click', choose);
takeAddress();
