// Preloaded into the server, to set its clock ahead by the milliseconds in a file.
import { readFileSync } from 'node:fs';

const RealDate = Date;
const now = () => RealDate.now() + Number(readFileSync(process.env.CLOCK_OFFSET_FILE, 'utf8'));

globalThis.Date = new Proxy(RealDate, {
  construct: (target, values) => (values.length ? new target(...values) : new target(now())),
  get: (target, name) => (name === 'now' ? now : target[name]),
});
