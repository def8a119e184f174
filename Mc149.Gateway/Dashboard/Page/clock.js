// The record of the chosen gateway's clock over the chosen range, or its last day.
import { bandShapes } from './band.js';
import { byId, setAttribute } from './dom.js';
import { api } from './feed.js';
import { draw } from './plot.js';
import { Query } from './query.js';
import { range, rangeQuery } from './range.js';

const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;
const REFRESH_MS = 20_000;

let record, blank;

function paint() {
  if (!record?.band.length) return draw('record', { description: blank });
  draw('record', { data: record, description: 'The clock’s least and most offset over time', isCurrent: true },
    (width, height) => bandShapes(record, width, height));
}

const stored = new Query('time', (answer, cause) => {
  // A live page does not show the time before the record began as unmeasured.
  record = answer?.band.length && !range.period ? { ...answer, fromMs: answer.band[0].ms } : answer;
  blank = cause ?? (answer ? 'No record for this time yet.' : 'Loading…');
  if (record?.band.length) byId('clock').hidden = false;
  paint();
});

export function showClock(id, hasPulse) {
  const lastDay = { from: new Date(Math.floor(Date.now() / HOUR_MS) * HOUR_MS - DAY_MS).toISOString() };
  const question = { id, ...range.period ? rangeQuery() : lastDay };
  const isGrowing = !range.period || range.period.toMs > Date.now();
  stored.update(question, isGrowing ? Math.floor(Date.now() / REFRESH_MS) : 0);
  byId('clock').hidden = !hasPulse && !record?.band.length;
  setAttribute(byId('time-csv'), 'href', api('time.csv', { ...question, holdover: true }));
  setAttribute(byId('time-report'), 'href', `report.html#${new URLSearchParams(question)}`);
  paint();
}
