import { Registry } from 'prom-client';

/** What `/metrics` serves. Each lib registers its own counters here. */
export const metrics = new Registry();
