import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';

export type JsonSchema = z.core.JSONSchema.JSONSchema;
type Form = 'input' | 'output';

export interface ConvertedSchemas {
  /** The named schemas, for `components.schemas`. */
  components: Record<string, JsonSchema>;
  of(form: Form, schema: z.ZodType): JsonSchema;
}

const DEFINITION = '#/$defs/';

function tidy(form: Form, schema: JsonSchema): void {
  delete schema.id;
  // Replies may gain fields, so a client must not be told that they are closed.
  if (form === 'output' && schema.additionalProperties === false) delete schema.additionalProperties;
  if (schema.format === 'date-time') delete schema.pattern;
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum;
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
}

/** Converts the schemas as one, so that they share their named parts. */
function convert(
  form: Form,
  schemas: z.ZodType[],
): { roots: JsonSchema[]; named: Record<string, JsonSchema> } {
  const { properties = {}, $defs = {} } = z.toJSONSchema(z.object(Object.fromEntries(schemas.entries())), {
    io: form,
    unrepresentable: 'any',
    override: ({ jsonSchema }) => tidy(form, jsonSchema),
  });
  return { roots: Object.values(properties) as JsonSchema[], named: $defs };
}

const repoint = (schema: JsonSchema, nameOf: (id: string) => string): JsonSchema =>
  JSON.parse(JSON.stringify(schema), (key, value: unknown) =>
    key === '$ref' && typeof value === 'string'
      ? `#/components/schemas/${nameOf(value.slice(DEFINITION.length))}`
      : value,
  ) as JsonSchema;

/** A named schema that reads differently in a request, as one with defaults does, is there `<Name>Input`. */
export function convertSchemas(schemas: Record<Form, z.ZodType[]>): ConvertedSchemas {
  const forms = { input: convert('input', schemas.input), output: convert('output', schemas.output) };
  const differs = (id: string): boolean => {
    const [input, output] = [forms.input.named[id], forms.output.named[id]];
    return !!output && (!isDeepStrictEqual(input, output) || JSON.stringify(input).includes(DEFINITION));
  };
  const names = { output: (id: string) => id, input: (id: string) => (differs(id) ? `${id}Input` : id) };

  const components = new Map<string, JsonSchema>();
  for (const form of ['output', 'input'] as const) {
    for (const [id, named] of Object.entries(forms[form].named)) {
      const [name, schema] = [names[form](id), repoint(named, names[form])];
      if (components.has(name) && !isDeepStrictEqual(components.get(name), schema)) {
        throw new Error(`Two schemas are named ${name}.`);
      }
      components.set(name, schema);
    }
  }
  return {
    components: Object.fromEntries([...components].sort(([a], [b]) => (a < b ? -1 : 1))),
    of: (form, schema) => repoint(forms[form].roots[schemas[form].indexOf(schema)] ?? {}, names[form]),
  };
}
