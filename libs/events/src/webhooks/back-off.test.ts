import { MAX_ATTEMPTS, pauseAfter } from './back-off.js';

const HOUR = 3_600_000;
const NOW = Date.parse('2030-01-01T00:00:00Z');

it.each([
  [1, 5000],
  [2, 10_000],
  [5, 80_000],
  [11, HOUR],
  [81, HOUR],
])('after attempt %i waits about %i ms', (attempt, expected) => {
  expect(Math.abs(pauseAfter(attempt, 5000, null, NOW)! / expected - 1)).toBeLessThanOrEqual(0.1);
});

it('gives up after about three days', () => {
  const pauses = Array.from({ length: MAX_ATTEMPTS }, (_, index) => pauseAfter(index + 1, 5000, null, NOW));
  expect(pauses.pop()).toBeNull();
  expect(pauses.reduce((sum, pause) => sum! + pause!, 0)! / HOUR / 24).toBeCloseTo(3, 0);
});

it.each([
  ['120', 120_000],
  ['Tue, 01 Jan 2030 00:05:00 GMT', 300_000],
  ['9'.repeat(400), HOUR],
])('honours a Retry-After of %.30s, up to the longest pause', (header, expected) => {
  expect(pauseAfter(1, 5000, header, NOW)).toBe(expected);
});

it.each(['soon', '-5', '0', 'Mon, 01 Jan 2001 00:00:00 GMT'])('keeps its own pause for %s', (header) => {
  expect(Math.abs(pauseAfter(1, 5000, header, NOW)! - 5000)).toBeLessThanOrEqual(500);
});
