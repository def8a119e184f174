// Ties the feed and the address to the views.

import { go, readAddress } from './address.js';
import { showDetail } from './detail.js';
import { byId, setAttribute, setText } from './dom.js';
import { fleet, follow } from './feed.js';
import { drawFleet } from './fleetmap.js';
import { count } from './format.js';
import { showForwarding } from './forwarding.js';
import { listenToRange, setRange } from './range.js';
import { showFleet } from './rows.js';

const LINKS = { connecting: 'Connecting', live: 'Live', 'no-broker': 'No broker', 'no-server': 'Disconnected' };
const NO_BROKER = 'The dashboard cannot reach its broker, and keeps trying; its log names the cause.';
const PHONE = matchMedia('(max-width: 720px)');

let chosenId;
let listed = [];

// After a reload or Back, the browser itself returns to where the reader was.
let isLinkedTo = readAddress().id !== null && performance.getEntriesByType('navigation')[0]?.type === 'navigate';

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
  showForwarding(fleet.forwarding);
  document.body.classList.toggle('cut-off', fleet.link === 'no-server');
  setText(byId('skipped'), [
    fleet.skipped ? `Malformed or oversized messages skipped: ${count(fleet.skipped)}.` : '',
    fleet.overflow ? `Messages from gateways beyond --max-gateways: ${count(fleet.overflow)}.` : '',
  ].join(' ').trim());

  listed = showFleet(fleet, chosenId);
  if (listed.length && chosenId === null) return go({ id: listed[0].id }, { replaces: true });
  const whyBlank = fleet.gateways.size && !listed.length ? 'No gateway matches the filter.' : 'No positions yet.';
  drawFleet(listed, chosenId, fleet.setup, whyBlank);
  showDetail(fleet, chosenId);
  if (isLinkedTo && !byId('detail').hidden) {
    isLinkedTo = false;
    bringReadingsIntoView();
  }
}

function bringReadingsIntoView() {
  if (PHONE.matches) byId('detail').scrollIntoView({ block: 'start' });
  byId('readings').scrollIntoView({ block: 'nearest' });
}

function takeAddress() {
  const { id, period, atMs } = readAddress();
  setRange(period, atMs);
  if (id !== chosenId) follow(chosenId = id, show);
  show();
}

// It keeps the range, and takes the keyboard to the readings.
function choose(id) {
  go({ id, atMs: undefined });
  byId('name').focus({ preventScroll: true });
  bringReadingsIntoView();
}

function chooseClicked(event) {
  const id = event.target.closest('a[data-id]')?.dataset.id;
  if (id === undefined || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  choose(id);
}

listenToRange(show);
addEventListener('hashchange', event => {
  // The page's own changes of the address are not trusted events.
  isLinkedTo ||= event.isTrusted && readAddress().id !== chosenId;
  takeAddress();
});
addEventListener('resize', show);
byId('timeline-all').addEventListener('change', show);
byId('filter').addEventListener('input', show);
byId('filter').addEventListener('keydown', event => {
  if (event.key === 'Enter' && listed.length) choose(listed[0].id);
});
for (const id of ['rows', 'map']) byId(id).addEventListener('click', chooseClicked);
takeAddress();
