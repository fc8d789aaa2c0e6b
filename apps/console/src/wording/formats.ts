const relative = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });

const UNITS = [
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

const RELATIVE_SECONDS = 30 * 86_400;

export const formatCount = (count: number): string => count.toLocaleString();

export const plural = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

export const formatDate = (at: string): string =>
  new Date(at).toLocaleDateString(undefined, { dateStyle: 'medium' });

export const formatTime = (at: string): string =>
  new Date(at).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

/** As a datetime-local field holds it. */
export function localTime(at: string): string {
  const time = new Date(at);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

export const daysUntil = (at: string): number => (Date.parse(at) - Date.now()) / 86_400_000;

/** "3 hours ago" or "in 2 days"; beyond a month, the date. */
export function relativeTime(at: string): string {
  const seconds = (Date.parse(at) - Date.now()) / 1000;
  if (Math.abs(seconds) > RELATIVE_SECONDS) return formatDate(at);
  const unit = UNITS.find(([, size]) => Math.abs(seconds) >= size);
  if (!unit) return seconds > 5 ? 'in a moment' : 'just now';
  return relative.format(Math.round(seconds / unit[1]), unit[0]);
}

export function formatValue(value: unknown): string {
  if (value === null || value === undefined || value === '') return 'none';
  if (Array.isArray(value)) return value.map(formatValue).join(', ') || 'none';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** `account_inactive` as "Account inactive". */
export const sentenceCase = (code: string): string =>
  code.charAt(0).toUpperCase() + code.slice(1).replaceAll('_', ' ');
