// A gateway's own account of itself, asked for over the broker: its config, its log and its checks.

import { byId, html, setText } from './dom.js';

export const QUESTIONS = [['config', true, 'Config'], ['log', 200, 'Log'], ['doctor', true, 'Checks']];

const dialog = byId('diagnosis');

function rowsOf({ config, lines, checks }) {
  if (config) return Object.entries(config).map(([name, { value, from }]) => [from === 'default', name, value, from]);
  if (checks) return checks.map(({ name, ok, message }) => [ok, name, ok ? '✓ ok' : '✕ fails', message]);
  return lines.map(line => [false, line.slice(0, 19).replace('T', ' '), line.slice(25)]);
}

/** Does nothing for the reply to another command. */
export function showDiagnosis(title, reply) {
  if (!reply.config && !reply.lines && !reply.checks) return;
  const makeCell = text => html('td', {}, text ?? '');
  const makeRow = ([isPlain, name, ...cells]) =>
    html('tr', { class: isPlain ? 'plain' : '' }, html('th', {}, name), ...cells.map(makeCell));
  setText(dialog.querySelector('h3'), title);
  const notes = [reply.lines && 'UTC', reply.cut && 'cut to fit the broker'];
  setText(dialog.querySelector('p'), notes.filter(Boolean).join(', '));
  dialog.querySelector('tbody').replaceChildren(...rowsOf(reply).map(makeRow));
  dialog.showModal();
  dialog.querySelector('div').scrollTop = reply.lines ? dialog.querySelector('table').clientHeight : 0;
}

dialog.querySelector('input').addEventListener('click', () => dialog.close());
