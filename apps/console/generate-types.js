// Writes the console's API types from the OpenAPI document, which `npm run check:openapi` keeps current.
import { writeFile } from 'node:fs/promises';
import generate, { astToString } from 'openapi-typescript';

const types = await generate(new URL('../../docs/openapi.json', import.meta.url), {
  defaultNonNullable: false,
});
await writeFile(new URL('src/api/schema.generated.ts', import.meta.url), astToString(types));
