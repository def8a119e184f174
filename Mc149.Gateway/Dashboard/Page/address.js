// The address always tells what is shown, so that it can be reloaded and passed on: #id=, from, to, at and tz.

const iso = ms => new Date(ms).toISOString();

/** A time that is not given is undefined. */
export function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const [fromMs, toMs, atMs] = ['from', 'to', 'at'].map(name => Date.parse(address.get(name)));
  const period = fromMs <= toMs ? { fromMs, toMs } : null;
  return {
    id: address.get('id'),
    period,
    atMs: period && !Number.isNaN(atMs) ? atMs : undefined,
    isUtc: address.get('tz')?.toUpperCase() === 'UTC',
  };
}

export const periodQuery = period => period ? { from: iso(period.fromMs), to: iso(period.toMs) } : {};

export function hashOf(change) {
  const { id, period, atMs, isUtc } = { ...readAddress(), ...change };
  const moment = period && atMs !== undefined ? { at: iso(atMs) } : {};
  const zone = isUtc ? { tz: 'UTC' } : {};
  return `#${new URLSearchParams({ ...id === null ? {} : { id }, ...periodQuery(period), ...moment, ...zone })}`;
}

/** Changes a part of the address. Back returns from that, unless it replaces the old one. */
export function go(change, { replaces } = {}) {
  if (hashOf(change) !== location.hash) history[replaces ? 'replaceState' : 'pushState'](null, '', hashOf(change));
  dispatchEvent(new HashChangeEvent('hashchange'));
}
