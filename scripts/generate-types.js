// The console's API types are not committed, so every check that reads its source writes them first.
import { existsSync } from 'node:fs';

if (existsSync('apps/console/generate-types.js')) await import('../apps/console/generate-types.js');
