import { environmentSchema } from './schema.js';

/** The text of docs/settings.md. */
export function settingsReference(): string {
  const defaults: Record<string, unknown> = environmentSchema.parse({});
  const rows = Object.entries(environmentSchema.shape).map(([name, { description }]) => {
    const fallback = String(defaults[name] ?? '');
    return `| \`${name}\` | ${fallback && `\`${fallback}\``} | ${description} |`;
  });
  return `<!-- Written by \`npm run docs:settings\` from libs/settings/src/schema.ts. -->

# Settings

Kedge reads its settings from environment variables. An empty variable counts as unset, and a bad one stops
the start with one line that names it. Lists are separated by commas.

| Variable | Default | Meaning |
| --- | --- | --- |
${rows.join('\n')}
`;
}
