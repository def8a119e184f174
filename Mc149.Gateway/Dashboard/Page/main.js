// Ties the feed to the views. The address's #id= names the chosen gateway.

import { showDetail } from './detail.js';
import { byId, setAttribute, setText } from './dom.js';
import { fleet, follow } from './feed.js';
import { count } from './format.js';
import { showFleet } from './rows.js';

const LINKS = {
  connecting: ['Connecting', ''],
  live: ['Live', ''],
  'no-broker': ['No broker', 'The dashboard cannot reach its broker, and keeps trying; its log names the cause. What you see is old.'],
  'no-server': ['Disconnected', 'The dashboard does not answer. This page keeps trying. What you see is old.'],
};

let chosenId;

const idInAddress = () => new URLSearchParams(location.hash.slice(1)).get('id');

function choose(id) {
  chosenId = id;
  follow(id, show);
}

function show() {
  const [label, outage] = LINKS[fleet.link];
  setText(byId('link'), label);
  setAttribute(byId('link'), 'data-link', fleet.link);
  setText(byId('outage'), outage);
  byId('outage').hidden = !outage;
  document.body.classList.toggle('cut-off', fleet.link === 'no-server');
  setText(byId('skipped'), [
    fleet.skipped ? `Malformed or oversized messages skipped: ${count(fleet.skipped)}.` : '',
    fleet.overflow ? `Messages from gateways beyond --max-gateways: ${count(fleet.overflow)}.` : '',
  ].join(' ').trim());

  const first = showFleet(fleet, chosenId);
  if (first && idInAddress() === null && !fleet.gateways.has(chosenId)) choose(first.id);
  showDetail(fleet, chosenId);
}

addEventListener('hashchange', () => {
  choose(idInAddress());
  show();
});
addEventListener('resize', show);
byId('filter').addEventListener('input', show);

// Takes the keyboard past the other rows, and a phone down to the gateway.
byId('rows').addEventListener('click', event => event.target.closest('a') && byId('name').focus());
choose(idInAddress());
