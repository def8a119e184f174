// Follows the server's events, and keeps the fleet as they describe it. Without them, nothing is current.

const RETRY_MS = 1000;
const SILENCE_MS = 6000;
const PATIENCE_MS = 30_000;
const HIDDEN_PERIOD_MS = 3000;
const SERIES = ['track', 'claims', 'offsets'];

export const fleet = { link: 'connecting', setup: null, gateways: new Map(), detail: null, forwarding: [] };

let connection, timer, chosenId, onChange;

/** The page may have been opened as user:token@host, and fetch refuses such a URL. */
export const api = (path, question = {}) =>
  new URL(`api/${path}?${new URLSearchParams(question)}`, location.origin + location.pathname);

/** Why a request was refused, in a line. Only the dashboard's own words are quoted. */
export async function causeOf(response) {
  if (response.status === 401) return 'The token is no longer accepted. Reload the page, and give the new one.';
  if (response.headers.get('Content-Type')?.startsWith('text/plain')) return (await response.text()).slice(0, 400);
  return `A proxy in front of the dashboard answers ${response.status}. Check that the dashboard runs.`;
}

async function get(path, question, signal) {
  const response = await fetch(api(path, question), { signal }).catch(() => null);
  if (!response?.ok) throw new Error(response ? await causeOf(response) : 'The dashboard does not answer.');
  return response;
}

/** Gives the JSON of a route, or fails with the cause. */
export const ask = async (path, question) => (await get(path, question, AbortSignal.timeout(PATIENCE_MS))).json();

/** Follows the fleet, and in detail the gateway with this id, if any. */
export function follow(id, listener) {
  chosenId = id;
  onChange = listener;
  fleet.detail = null;
  connect();
}

function hangUp() {
  connection?.abort();
  clearTimeout(timer);
}

async function connect() {
  hangUp();
  const { signal } = connection = new AbortController();
  const question = chosenId === null ? {} : { id: chosenId };
  watch();
  try {
    // Each time, since the server may have come back with other flags.
    fleet.setup = await (await get('setup', {}, signal)).json();
    if (!document.hidden) return await listen(await get('events', question, signal));

    // A browser allows six connections to a host, so a hidden tab holds none. It asks now and then, for its title.
    take(await (await get('fleet', question, signal)).json());
    clearTimeout(timer);
    timer = setTimeout(connect, HIDDEN_PERIOD_MS);
  } catch (failure) {
    if (!signal.aborted) lose(failure.constructor === Error ? failure.message : undefined);
  }
}

async function listen(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = '', part; !(part = await reader.read()).done;) {
    const events = (rest + part.value).split('\n\n');
    rest = events.pop();
    for (const event of events) take(JSON.parse(event.slice('data: '.length)));
  }

  lose();
}

// A dead network raises no error, but the server speaks twice a second.
function watch() {
  clearTimeout(timer);
  timer = setTimeout(lose, SILENCE_MS);
}

function markOld(link, cause) {
  Object.assign(fleet, { link, cause });
  for (const gateway of fleet.gateways.values()) {
    if (gateway.state !== 'offline') gateway.state = gateway.standing = 'stale';
    gateway.fix = gateway.sats = gateway.ppsOffsetNs = undefined;
  }

  if (fleet.detail) fleet.detail.skyIsCurrent = false;
  onChange();
}

function lose(cause = 'The dashboard does not answer.') {
  hangUp();
  timer = setTimeout(connect, RETRY_MS);
  markOld('no-server', cause);
}

function take(update) {
  watch();
  const { broker, skipped, overflow, history, losses, events: eventCount } = update;
  Object.assign(fleet, { link: broker ? 'live' : 'no-broker', skipped, overflow, eventCount, hasAnswered: true });
  fleet.notice = [history, losses, update.zoneSets].filter(Boolean).join(' ');
  fleet.forwarding = update.forwarding ?? [];
  if (update.whole) fleet.gateways.clear();
  for (const gateway of update.gateways) {
    if (gateway.ageMs !== undefined) gateway.heardAtMs = performance.now() - gateway.ageMs;
    fleet.gateways.set(gateway.id, gateway);
  }

  if (update.detail) {
    const extend = (old = [], { points, count }) => count === 0 ? [] : old.concat(points).slice(-count);
    const series = SERIES.map(name => [name, extend(fleet.detail?.[name], update.detail[name])]);
    fleet.detail = { sky: fleet.detail?.sky, ...update.detail, ...Object.fromEntries(series) };
  }

  onChange();
}

document.addEventListener('visibilitychange', () => {
  if (!document.hidden) markOld('connecting');
  connect();
});
addEventListener('offline', () => lose());
addEventListener('pagehide', hangUp);
