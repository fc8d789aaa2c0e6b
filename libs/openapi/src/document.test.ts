import { z } from 'zod';
import type { Route } from '#libs/api';
import { buildOpenApi } from './document.js';

const route: Route = {
  id: 'act',
  method: 'POST',
  path: '/things',
  tag: 'Things',
  summary: 'Act',
  access: 'operator',
};
const build = (...routes: Partial<Route>[]) =>
  JSON.parse(JSON.stringify(buildOpenApi(routes.map((parts) => ({ ...route, ...parts })))));

it('keeps a named schema’s input and output forms apart where they differ', () => {
  const colour = z.enum(['red']).meta({ id: 'Colour' });
  const thing = z.strictObject({ colour, size: z.int().default(1) }).meta({ id: 'Thing' });
  const { paths, components } = build({ body: thing, response: thing });
  const { requestBody, responses } = paths['/things'].post;
  expect(requestBody.content['application/json'].schema).toEqual({ $ref: '#/components/schemas/ThingInput' });
  expect(responses[200].content['application/json'].schema).toEqual({ $ref: '#/components/schemas/Thing' });
  expect(components.schemas.ThingInput).toMatchObject({
    required: ['colour'],
    additionalProperties: false,
    properties: { colour: { $ref: '#/components/schemas/Colour' } },
  });
  expect(components.schemas.Thing.required).toEqual(['colour', 'size']);
  expect(components.schemas.Thing).not.toHaveProperty('additionalProperties');
});

it('describes an upload under its own media type', () => {
  const body = z.union([z.instanceof(Buffer), z.array(z.string())]);
  expect(build({ body, accepts: ['text/csv'] }).paths['/things'].post.requestBody.content).toEqual({
    'application/json': { schema: { anyOf: [{ type: 'array', items: { type: 'string' } }] } },
    'text/csv': { schema: { type: 'string' } },
  });
});

it('does not depend on the order in which routes were defined', () => {
  const routes = [{ response: z.string() }, { id: 'other', path: '/others/:id', response: z.int() }];
  expect(JSON.stringify(build(...routes))).toBe(JSON.stringify(build(...routes.toReversed())));
});

it('refuses two routes with one id', () => {
  expect(() => build({}, { path: '/others' })).toThrow('Two routes have the id act');
});
