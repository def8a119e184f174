// A clock's record as a band from the least offset to the most, with holdovers, breaches and unmeasured time marked.
import { offset, stamp } from './format.js';
import { path, roundStep, text } from './plot.js';
import { bounds } from './viewport.js';

const LEAST_PIXELS = 1.5;
const PIXELS_PER_TICK = 90;
const BREACH_PIXELS = 5;
// One wild offset must not flatten the rest.
const MOST_LIMITS = 3;
const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const TICK_MINUTES = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720];

/** Round times in UTC, each with its label. */
function timeTicks(fromMs, toMs, mostTicks) {
  const leastMs = (toMs - fromMs) / mostTicks;
  const stepMs = TICK_MINUTES.map(minutes => minutes * MINUTE_MS).find(ms => ms >= leastMs)
    ?? DAY_MS * Math.ceil(leastMs / DAY_MS);
  const ticks = [];
  const firstMs = stepMs < DAY_MS ? Math.ceil(fromMs / stepMs) * stepMs : Math.ceil(fromMs / DAY_MS) * DAY_MS;
  for (let ms = firstMs; ms <= toMs; ms += stepMs) {
    ticks.push([ms, ms % DAY_MS ? stamp(ms).slice(11, 16) : stamp(ms).slice(0, 10)]);
  }
  return ticks;
}

/** With a limit in the record, the scale reaches that limit on both sides. */
export function bandShapes(record, width, height) {
  const { fromMs, toMs, holdovers, gaps, breaches = [], limitNs } = record;
  const measured = record.band.filter(row => row.paired);
  const limits = limitNs ? [-limitNs, limitNs] : [];
  const onScale = ns => limitNs ? Math.min(Math.max(ns, -MOST_LIMITS * limitNs), MOST_LIMITS * limitNs) : ns;
  const extremes = [...measured.flatMap(row => [row.minNs, row.maxNs].map(onScale)), ...limits.map(ns => 1.1 * ns)];
  const [least, most] = extremes.length ? bounds(extremes) : [0, 0];
  const step = roundStep(Math.max(most - least, 20, Math.abs(most) / 1e5) / (limitNs ? 4 : 2));
  const low = Math.floor(least / step);
  const high = Math.max(Math.ceil(most / step), low + 2);
  const left = 74;
  const right = width - 36;
  const top = 8;
  const bottom = height - 30;
  const x = ms => left + (right - left) * Math.min(Math.max((ms - fromMs) / Math.max(toMs + 1 - fromMs, 1), 0), 1);
  const y = ns => bottom - (bottom - top) * (Math.min(Math.max(ns / step, low), high) - low) / (high - low);
  const box = ({ ms, seconds }, upper = top, lower = bottom) => {
    const across = Math.max(x(ms + 1000 * seconds) - x(ms), LEAST_PIXELS);
    return `M${x(ms)} ${upper}h${across}v${Math.max(lower - upper, LEAST_PIXELS)}h${-across}Z`;
  };
  const isShown = ({ ms, seconds }) => ms + 1000 * seconds > fromMs;
  const levels = Array.from({ length: high - low + 1 }, (_, index) => (low + index) * step);
  const ticks = timeTicks(fromMs, toMs + 1, (right - left) / PIXELS_PER_TICK);
  return [
    path('holdover', holdovers.filter(isShown).map(holdover => box(holdover)).join('')),
    path('unmeasured', gaps.filter(isShown).map(gap => box(gap)).join('')),
    ...levels.flatMap(ns => [
      path('grid', `M${left} ${y(ns)}H${right}`),
      text(left - 8, y(ns) + 4, 'end', offset(ns, 7)),
    ]),
    ...ticks.flatMap(([ms, label]) => [
      path('grid', `M${x(ms)} ${top}V${bottom + 4}`),
      text(x(ms), height - 11, 'middle', label),
    ]),
    text(4, height - 11, '', 'UTC'),
    path('band', measured.map(row => box(row, y(row.maxNs), y(row.minNs))).join('')),
    path('breach', breaches.map(breach => box(breach, top - BREACH_PIXELS, top)).join('')),
    ...limits.flatMap(ns => [path('limit', `M${left} ${y(ns)}H${right}`), text(right + 4, y(ns) + 4, '', 'limit')]),
  ];
}
