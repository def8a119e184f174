// How far the handing on to Traccar and the webhook has come.

import { byId, html, setChildren } from './dom.js';
import { count, duration } from './format.js';

const NAMES = { traccar: 'Traccar', webhook: 'Webhook' };

// A backlog that is still coming holds fixes back for a while, and that is no fault.
const LATE_MS = 180_000;
const PROMPT_MS = 5000;

function lineOf({ to, waiting, behindMs, lost, problem }) {
  const isPrompt = behindMs < PROMPT_MS && !problem;
  const progress = isPrompt ? 'up to date.' : `${count(waiting)} waiting, ${duration(behindMs / 1000)} behind.`;
  const words = [progress, problem, lost ? `Given up: ${count(lost)}.` : ''].filter(Boolean).join(' ');
  return [problem || lost || behindMs >= LATE_MS ? 'degraded' : 'ok', NAMES[to], words];
}

export function showForwarding(targets) {
  const makeItem = ([state, name, words]) => html('li', { 'data-state': state }, html('strong', {}, name), ' ', words);
  setChildren(byId('forwarding'), targets.map(lineOf), makeItem);
}
