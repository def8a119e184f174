// The module's settings. A button shows as pressed only once the gateway's health says so.

import { QUESTIONS, showDiagnosis } from './diagnosis.js';
import { byId, html, setAttribute, setText } from './dom.js';
import { api, causeOf } from './feed.js';

const SETTINGS = [
  ['rate', 'Rate', [[1, '1 Hz'], [10, '10 Hz'], [20, '20 Hz']]],
  ['constellation', 'Constellation', [['both', 'Both'], ['gps', 'GPS'], ['glonass', 'GLONASS']]],
  ['raim', 'RAIM', [['on', 'On'], ['off', 'Off']]],
  ['protocol', 'Protocol', [['nvmx', 'NVMX'], ['nmea', 'NMEA']]],
  ['metered', 'Metered link', [[true, 'On'], [false, 'Off']]],
  ['live', 'Live, at full pace', [[60, '1 min'], [600, '10 min'], [0, 'Off']]],
];

// A request that is given up is never sent later. The server would wait ten seconds for the reply.
const PATIENCE_MS = 9500;
const READY = 'A change is sent at once.';

const panel = byId('controls');
const everyone = byId('everyone');
const consent = everyone.querySelector('input');
const reply = byId('reply');
let targetId, obstacle;
let commandNumber = 0;
let shown = {};

// What would make the line under the controls untrue: a function of the settings and of the obstacle.
let isOver;

function say(text, state, endsWhen) {
  isOver = endsWhen;
  setText(reply, text);
  if (state) reply.dataset.state = state;
  else delete reply.dataset.state;
}

async function post(command) {
  try {
    const response = await fetch(api('command', { id: targetId, ...consent.checked ? { all: true } : {} }), {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(command),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    const isReply = response.headers.get('Content-Type') === 'application/json';
    return isReply ? await response.json() : { error: 'refused', message: await causeOf(response) };
  } catch {
    return { error: 'timeout', message: 'No reply came. The command may still run.' };
  }
}

function endOf({ error }, key, value) {
  if (error === 'timeout') return current => String(current[key]) === String(value);
  return obstacle ? () => !obstacle : undefined;
}

// Once health has shown the setting, it holds until health shows another.
function endOfSetting(key, value) {
  let wasShown = String(shown[key]) === String(value);
  return current => {
    const isShown = String(current[key]) === String(value);
    wasShown ||= isShown;
    return wasShown && !isShown;
  };
}

async function send(key, value, label) {
  if (obstacle) return say(obstacle, 'degraded', () => !obstacle);
  const mine = ++commandNumber;
  say(`${label}: sending…`);
  const answer = await post({ [key]: value });
  if (mine !== commandNumber) return;
  showDiagnosis(`${label} of ${targetId || 'the gateway'}`, answer);
  const failed = (answer.checks ?? []).filter(check => !check.ok).map(check => check.name);
  if (!answer.ok) {
    say(`${label}: ${answer.error ?? 'failed'}. ${answer.message ?? ''}`, 'down', endOf(answer, key, value));
  } else if (failed.length) {
    say(`${label} that fail: ${failed.join(', ')}`, 'degraded');
  } else {
    say(`${label}: ok${answer.message ? `, but ${answer.message}` : ''}`, 'ok', endOfSetting(key, value));
  }
}

// Buttons, not radios: an arrow key must not send a command.
function makeButton(key, title, [value, label]) {
  const button = html('button', { type: 'button', name: key, value }, label);
  button.addEventListener('click', () => send(key, value, `${title} ${label}`));
  return button;
}

function makeGroup([key, title, choices]) {
  const buttons = choices.map(choice => makeButton(key, title, choice));
  return html('div', { class: 'choice', role: 'group', 'aria-label': title },
    html('span', {}, title),
    html('div', {}, ...buttons));
}

function obstacleTo(fleet, gateway) {
  if (fleet.link !== 'live') return 'Nothing can be sent without the broker.';
  if (['offline', 'retired'].includes(gateway.state)) return 'An offline gateway would never get the command.';
  return !everyone.hidden && !consent.checked ? 'Tick the box above first.' : '';
}

byId('choices').append(...SETTINGS.map(makeGroup));
byId('questions').append(...QUESTIONS.map(([key, value, label]) => {
  const button = html('button', { type: 'button', name: key }, label);
  button.addEventListener('click', () => send(key, value, label));
  return button;
}));

export function showControls(fleet, gateway, health) {
  if (fleet.setup.readOnly) return panel.remove();
  if (!panel.isConnected) byId('counters').before(panel);
  if (gateway.id !== targetId) {
    targetId = gateway.id;
    commandNumber++;
    consent.checked = false;
    say(READY);
  }

  everyone.hidden = gateway.id !== '' || fleet.gateways.size === 1;
  byId('questions').parentElement.hidden = health.hasDiagnosis === false;
  obstacle = obstacleTo(fleet, gateway);
  const live = health.metered === undefined ? undefined : [0, 60, 600].find(seconds => (health.live ?? 0) <= seconds);
  const current = { ...health, live, raim: health.raim && (health.raim === 'off' ? 'off' : 'on') };
  shown = current;
  if (isOver?.(current)) say(READY);
  for (const button of byId('choices').querySelectorAll('button')) {
    setAttribute(button, 'aria-pressed', String(current[button.name]) === button.value);
    setAttribute(button, 'aria-disabled', obstacle !== '');
  }
}
