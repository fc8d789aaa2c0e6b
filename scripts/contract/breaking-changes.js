import { resolve, schemaChanges } from './schema-changes.js';

const ACCESS = ['public', 'portal', 'operator'];

/** Calls `compare` on each entry that both have, and reports those that are gone. */
const eachKept = (old, next, label, compare) =>
  Object.entries(old ?? {}).flatMap(([key, value]) =>
    next?.[key] ? compare(value, next[key], label(key)) : [`${label(key)} was removed`],
  );

const contentChanges = (old, next, where, context) =>
  eachKept(
    old?.content,
    next?.content,
    (type) => (type === 'application/json' ? where : `${where} (${type})`),
    (was, is, path) => schemaChanges(was.schema, is.schema, path, context),
  );

/** The query as one object schema. Path parameters are all ids, and their names are not on the wire. */
function queryOf({ parameters = [] }) {
  const query = parameters.filter((parameter) => parameter.in === 'query');
  return {
    type: 'object',
    properties: Object.fromEntries(query.map(({ name, schema }) => [name, schema])),
    required: query.filter(({ required }) => required).map(({ name }) => name),
  };
}

function operationChanges(old, next, where, documents) {
  const input = { ...documents, form: 'input' };
  const output = { ...documents, form: 'output' };
  return [
    old.operationId !== next.operationId && `${where} is no longer named ${old.operationId}`,
    ACCESS.indexOf(next['x-access']) > ACCESS.indexOf(old['x-access']) &&
      `${where} now needs ${next['x-access']} access`,
    old['x-read-only'] && !next['x-read-only'] && `${where} now refuses read-only keys`,
    next.requestBody?.required && !old.requestBody?.required && `${where} now needs a body`,
    ...schemaChanges(queryOf(old), queryOf(next), `${where} query`, input),
    ...contentChanges(old.requestBody, next.requestBody, `${where} body`, input),
    ...eachKept(
      old.responses,
      next.responses,
      (status) => (status === 'default' ? 'The error reply' : `${where} reply ${status}`),
      (was, is, path) =>
        contentChanges(resolve(documents.released, was), resolve(documents.present, is), path, output),
    ),
  ].filter(Boolean);
}

const operationsOf = ({ paths }) =>
  Object.fromEntries(
    Object.entries(paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, operation]) => [
        `${method.toUpperCase()} ${path.replace(/\{\w+\}/g, '{id}')}`,
        operation,
      ]),
    ),
  );

/** Every way in which the present OpenAPI document breaks a client of the released one, a sentence each. */
export function findBreakingChanges(released, present) {
  const documents = { released, present };
  const operations = eachKept(operationsOf(released), operationsOf(present), String, (old, next, where) =>
    operationChanges(old, next, where, documents),
  );
  // A webhook's request is something that Kedge sends.
  const webhooks = eachKept(
    released.webhooks,
    present.webhooks,
    (name) => `Webhook ${name}`,
    (old, next, where) =>
      contentChanges(old.post.requestBody, next.post.requestBody, where, { ...documents, form: 'output' }),
  );
  const codes = eachKept(
    released['x-error-codes'],
    present['x-error-codes'],
    (code) => `Error code ${code}`,
    (old, next, where) => (old.status === next.status ? [] : [`${where} now has status ${next.status}`]),
  );
  return [...new Set([...operations, ...webhooks, ...codes])];
}
