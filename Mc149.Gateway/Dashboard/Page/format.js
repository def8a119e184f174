// Numbers as people read them.

export const UNKNOWN = '–';

const NS_IN_UNITS = [[864e11, 'd'], [1e9, 's'], [1e6, 'ms'], [1e3, 'µs']];

export const known = (value, show = String) => value === undefined ? UNKNOWN : show(value);

export const count = number => number.toLocaleString('en');

export const nameOf = gateway => gateway.id || `${gateway.host ?? 'mc149'} (no id)`;

export const isLive = gateway => !['stale', 'offline', 'retired'].includes(gateway.state);

export const isCalm = gateway => ['ok', 'parked'].includes(gateway.standing);

export const standingOf = gateway => gateway.standing === 'parked' ? 'parked, off' : gateway.standing;

export const degrees = (value, [positive, negative], decimals = 7) =>
  `${Math.abs(value).toFixed(decimals)}° ${value < 0 ? negative : positive}`;

export const stamp = ms => new Date(ms).toISOString().slice(0, 19).replace('T', ' ');

export const metres = value => value >= 1000 ? `${+(value / 1000).toPrecision(3)} km` : `${+value.toPrecision(3)} m`;

export function duration(seconds) {
  const [size, unit] = [[86400, 'd'], [3600, 'h'], [60, 'min']].find(([size]) => seconds >= 2 * size) ?? [1, 's'];
  return `${Math.round(seconds / size)} ${unit}`;
}

/** To the minute, for what people are paid by. */
export function hoursAndMinutes(seconds) {
  if (seconds < 120) return `${seconds < 1 ? +seconds.toFixed(1) : Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function nanoseconds(value, digits = 3) {
  const size = Math.abs(Number(value));
  const [scale, unit] = NS_IN_UNITS.find(([scale]) => size >= scale) ?? [1, 'ns'];
  return `${+(size / scale).toPrecision(digits)} ${unit}`;
}

export const offset = (ns, digits) => (ns < 0 ? '−' : ns > 0 ? '+' : '') + nanoseconds(ns, digits);

/** Of a gateway that left before this dashboard began, only the time in its last message tells. */
export function age(gateway) {
  if (gateway.heardAtMs === undefined) {
    const sinceMs = Date.now() - gateway.lastTimeMs;
    return sinceMs > 0 ? `≈ ${duration(sinceMs / 1000)} ago` : 'retained';
  }

  const seconds = (performance.now() - gateway.heardAtMs) / 1000;
  return seconds < 2 ? 'now' : `${duration(seconds)} ago`;
}
