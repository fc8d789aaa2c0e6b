/** With the default base of five seconds: pauses grow to an hour, and the last attempt is after three days. */
export const MAX_ATTEMPTS = 82;
const MAX_FACTOR = 720;
const JITTER = 0.2;

/** RFC 9110 §10.2.3: seconds, or a date. */
function askedFor(retryAfter: string | null, now: number): number {
  if (!retryAfter) return 0;
  return /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - now || 0;
}

/** The milliseconds to wait after a failed attempt, or null if that was the last. */
export function pauseAfter(
  attempt: number,
  baseMs: number,
  retryAfter: string | null,
  now: number,
): number | null {
  if (attempt >= MAX_ATTEMPTS) return null;
  const ours = baseMs * Math.min(2 ** (attempt - 1), MAX_FACTOR) * (1 + JITTER * (Math.random() - 0.5));
  return Math.round(Math.max(ours, Math.min(askedFor(retryAfter, now), baseMs * MAX_FACTOR)));
}
