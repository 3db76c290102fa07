const UNITS = [
  [86_400_000, 'day'],
  [3_600_000, 'hour'],
  [60_000, 'minute'],
  [1000, 'second'],
] as const;
const relative = new Intl.RelativeTimeFormat('en', { style: 'narrow' });

export function count(value: number): string {
  return value.toLocaleString('en');
}

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)}\u00a0ms`;
  const [size, unit] = ms < 60_000 ? [1000, 's'] : ms < 3_600_000 ? [60_000, 'min'] : [3_600_000, 'h'];
  return `${Number((ms / size).toFixed(1))}\u00a0${unit}`;
}

export function bytes(size: number): string {
  if (size < 1024) return `${size} B`;
  return size < 1024 ** 2 ? `${(size / 1024).toFixed(1)} KiB` : `${(size / 1024 ** 2).toFixed(1)} MiB`;
}

/** Rounded down, so that 100% means no failure at all. */
export function percent(value: number): string {
  return `${Math.floor(value * 10) / 10}%`;
}

export function fromNow(time: string): string {
  const ms = Date.parse(time) - Date.now();
  const [size, unit] = UNITS.find(([each]) => Math.abs(ms) >= each) ?? [];
  return size && unit ? relative.format(Math.round(ms / size), unit) : 'now';
}

export function dateTime(time: string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

/** `dead_letter` and `createKey` become "Dead letter" and "Create key". */
export function words(name: string): string {
  const spaced = name.replace(/[_-]|(?=[A-Z])/g, ' ').toLowerCase();
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

/** What a `datetime-local` input shows for a time. */
export function localTime(time: string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** A value that is no time is passed on, for the API to refuse by name. */
export function isoTime(local: string): string {
  return new Date(local).toJSON() ?? local;
}
