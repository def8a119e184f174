// A clock's record as a band from the least offset to the most, with holdovers and unmeasured time marked.
import { offset, stamp } from './format.js';
import { path, roundStep, text } from './plot.js';
import { bounds } from './viewport.js';

const LEAST_PIXELS = 1.5;
const MOST_MISSING_SECONDS = 3;

/** The spans that have no row, or rows that lack seconds. A holdover is painted over them. */
function unmeasured({ band, fromMs, toMs }) {
  const spans = [];
  let untilMs = fromMs;
  for (const { ms, seconds, paired } of band) {
    if (ms > untilMs) spans.push([untilMs, ms]);
    untilMs = ms + 1000 * seconds;
    if (seconds - paired > Math.max(MOST_MISSING_SECONDS, seconds / 100)) spans.push([ms + 1000 * paired, untilMs]);
  }
  return untilMs < toMs ? [...spans, [untilMs, toMs]] : spans;
}

export function bandShapes(record, width, height) {
  const { fromMs, toMs, holdovers } = record;
  const measured = record.band.filter(row => row.paired);
  const [least, most] = measured.length ? bounds(measured.flatMap(row => [row.minNs, row.maxNs])) : [0, 0];
  const step = roundStep(Math.max(most - least, 20, Math.abs(most) / 1e5) / 2);
  const low = Math.floor(least / step);
  const high = Math.max(Math.ceil(most / step), low + 2);
  const [left, right, top, bottom] = [74, width - 20, 8, height - 30];
  const x = ms => left + (right - left) * (ms - fromMs) / Math.max(toMs - fromMs, 1);
  const y = ns => bottom - (bottom - top) * (ns / step - low) / (high - low);
  const box = ([startMs, endMs], upper = top, lower = bottom) => {
    const [across, down] = [x(endMs) - x(startMs), lower - upper].map(pixels => Math.max(pixels, LEAST_PIXELS));
    return `M${x(startMs)} ${upper}h${across}v${down}h${-across}Z`;
  };
  const spanOf = ({ ms, seconds }) => [ms, ms + 1000 * seconds];
  return [
    path('unmeasured', unmeasured(record).map(span => box(span)).join('')),
    path('holdover', holdovers.map(holdover => box(spanOf(holdover))).join('')),
    ...Array.from({ length: high - low + 1 }, (_, index) => (low + index) * step)
      .flatMap(ns => [path('grid', `M${left} ${y(ns)}H${right}`), text(left - 8, y(ns) + 4, 'end', offset(ns, 7))]),
    path('band', measured.map(row => box(spanOf(row), y(row.maxNs), y(row.minNs))).join('')),
    text(left, height - 11, '', stamp(fromMs).slice(0, 16)),
    text(right, height - 11, 'end', `${stamp(toMs + 1).slice(0, 16)} UTC`),
  ];
}
