import { Agent } from 'undici';

export const CLIENTS = 16;

const agent = new Agent({ headersTimeout: 900_000 });

/** One request on a kept-alive connection. Throws unless the status is one of those expected. */
export async function send(method, url, { body, headers = {}, expect = [200] } = {}) {
  const { origin, pathname, search } = new URL(url);
  const form = body instanceof URLSearchParams;
  const type = body && { 'content-type': form ? 'application/x-www-form-urlencoded' : 'application/json' };
  const response = await agent.request({
    origin,
    method,
    path: pathname + search,
    headers: { ...type, ...headers },
    body: body && (form ? String(body) : JSON.stringify(body)),
  });
  const text = await response.body.text();
  if (!expect.includes(response.statusCode))
    throw new Error(`${method} ${url}: ${response.statusCode} ${text.slice(0, 500)}`);
  return {
    headers: response.headers,
    body: text && /json/.test(response.headers['content-type']) ? JSON.parse(text) : text,
  };
}

export const closeConnections = () => agent.close();

export const quantile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
export const median = (values) => quantile(values, 0.5);

/** Does `work` for each item, with every client starting its next as soon as the last is answered. */
export async function measure(items, work, clients = CLIENTS) {
  const [queue, times, started] = [items.values(), [], performance.now()];
  const client = async () => {
    for (const item of queue) {
      const before = performance.now();
      await work(item);
      times.push(performance.now() - before);
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  return {
    rate: (times.length / (performance.now() - started)) * 1000,
    p50: median(times),
    p99: quantile(times, 0.99),
  };
}

/** The median of each figure over rounds. */
export const summarize = (rounds) =>
  Object.fromEntries(Object.keys(rounds[0]).map((key) => [key, median(rounds.map((round) => round[key]))]));
