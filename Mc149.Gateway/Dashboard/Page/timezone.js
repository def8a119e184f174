// The page's times are in the viewer's own time zone, unless the address says UTC.

import { readAddress } from './address.js';

export const ownZoneName = new Intl.DateTimeFormat().resolvedOptions().timeZone;
const abbreviation = new Intl.DateTimeFormat(undefined, { timeZoneName: 'short' });

export const isUtc = () => readAddress().isUtc;

export const zoneName = () => isUtc() ? 'UTC' : ownZoneName;

/** Such as CET, or GMT+1. It tells the two passes of the hour that repeats apart. */
export const zoneAt = ms =>
  isUtc() ? 'UTC' : abbreviation.formatToParts(ms).find(part => part.type === 'timeZoneName').value;

/** As a field of date and time has it: 2026-12-21T10:15:30. */
export function fieldText(ms) {
  const offsetMs = isUtc() ? 0 : 60_000 * new Date(ms).getTimezoneOffset();
  return new Date(ms - offsetMs).toISOString().slice(0, 19);
}

/** Takes such a text, or a date alone. NaN for any other. */
export const msOf = text => Date.parse(`${text}${text.length === 10 ? 'T00:00' : ''}${isUtc() ? 'Z' : ''}`);

export const dateOf = ms => fieldText(ms).slice(0, 10);

export const timeOf = ms => fieldText(ms).slice(11);

export const localStamp = ms => `${dateOf(ms)} ${timeOf(ms)}`;

export const zonedStamp = ms => `${localStamp(ms)} ${zoneAt(ms)}`;

/** Whether the clocks show this time twice, as they go back. */
export const repeats = ms => [-60, -30, 30, 60].some(minutes => fieldText(ms + 60_000 * minutes) === fieldText(ms));

/** From midnight to midnight, which is 23 or 25 hours when the clocks change. */
export function dayNamed(date) {
  const nextDate = new Date(Date.parse(date) + 86_400_000).toISOString().slice(0, 10);
  return { fromMs: msOf(date), toMs: msOf(nextDate) - 1 };
}

export const dayOf = ms => dayNamed(dateOf(ms));

export const isDay = period => Boolean(period) && JSON.stringify(dayOf(period.fromMs)) === JSON.stringify(period);
