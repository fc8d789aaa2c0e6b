import { writeFileSync } from 'node:fs';
import { settingsReference } from '#libs/settings';

writeFileSync('docs/settings.md', settingsReference());
