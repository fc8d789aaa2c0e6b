import type { OutgoingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';

/** What a browser or an application is told next. A refusal is one of these too, not an exception. */
export interface Answer {
  status: number;
  headers: OutgoingHttpHeaders;
  body?: unknown;
  /** Set-Cookie values. */
  cookies?: string[];
}

/** URLs here carry codes and tickets, which belong in no cache and no Referer. */
export const PRIVATE_HEADERS = { 'cache-control': 'no-store', 'referrer-policy': 'strict-origin' };

export const redirect = (url: string | URL): Answer => ({
  status: 303,
  headers: { ...PRIVATE_HEADERS, location: new URL(url).href },
});

export const withCookie = (answer: Answer, cookie: string): Answer => ({
  ...answer,
  cookies: [...(answer.cookies ?? []), cookie],
});

/** Adds the parameters that have a value to whatever query the URL already has. */
export function withQuery(url: string, parameters: Record<string, string | null | undefined>): string {
  const target = new URL(url);
  for (const [name, value] of Object.entries(parameters)) if (value) target.searchParams.set(name, value);
  return target.href;
}

export function send(reply: FastifyReply, { status, headers, body, cookies }: Answer): void {
  if (cookies) reply.header('set-cookie', cookies);
  reply.status(status).headers(headers).send(body);
}
