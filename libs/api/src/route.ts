import type { z } from 'zod';
import type { Caller } from './caller.js';

export const API_PREFIX = '/api/v1';

/** A table whose rows belong to one organization. */
export type TenantTable =
  'organizations' | 'connections' | 'domains' | 'people' | 'groups' | 'reviews' | 'jobs';

/**
 * Who may call a route. The operator may call all of them; a portal session needs one of the last three.
 * - `caller`: the handler itself keeps to `caller.organizationId`.
 * - `filtered`: `query.organizationId` is forced to the portal's organization.
 * - `{ owner }`: the row of that table named by `:id` must belong to it.
 */
export type Access = 'public' | 'operator' | 'caller' | 'filtered' | { owner: TenantTable };

/** One route of the admin API. Validation, access control and the OpenAPI document all read this. */
export interface Route {
  /** The OpenAPI operation id. */
  id: string;
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below the API prefix. Every `:parameter` is an id: any other text is a 404. */
  path: string;
  tag: string;
  summary: string;
  access: Access;
  /** A POST that changes nothing, and so is open to read-only keys. */
  readOnly?: boolean;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** Media types, beside JSON, that the body may have. Such a body reaches the schema as a Buffer. */
  accepts?: string[];
  /** What is sent is parsed by this, so a field that it lacks is never sent. None: 204. */
  response?: z.ZodType;
  /** The media type of a reply that is not JSON. The handler returns a `StreamableFile`. */
  produces?: string;
  status?: number;
}

type ParameterNames<Path> = Path extends `${string}:${infer Name}/${infer Rest}`
  ? Name | ParameterNames<Rest>
  : Path extends `${string}:${infer Name}`
    ? Name
    : never;

export interface Input<R extends Route> {
  params: Record<ParameterNames<R['path']>, string>;
  query: R['query'] extends z.ZodType ? z.output<R['query']> : undefined;
  body: R['body'] extends z.ZodType ? z.output<R['body']> : undefined;
  caller: Caller;
}

export type Output<R extends Route> = Promise<
  R['response'] extends z.ZodType ? z.input<R['response']> : void
>;

export const routes: Route[] = [];

export function defineRoute<const R extends Route>(route: R): R {
  routes.push(route);
  return route;
}

export const statusOf = (route: Route): number =>
  route.status ?? (route.response || route.produces ? 200 : 204);
