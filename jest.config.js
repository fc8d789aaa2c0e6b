import { availableParallelism } from 'node:os';

// Jest's ESM mode cannot load Fastify on Node 20, so everything is transformed to CommonJS.
const swc = (syntax) => [
  '@swc/jest',
  {
    jsc: {
      target: 'es2022',
      parser: { syntax, decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true },
    },
    module: { type: 'commonjs' },
  },
];

// These are large and CommonJS already.
const AS_THEY_ARE = 'typeorm|pg|rxjs|ajv|pino|prom-client|undici|playwright-core|axe-core|fast-check|@xmldom';

export default {
  roots: ['<rootDir>/apps', '<rootDir>/libs', '<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  // Each of these has its own configuration and npm script.
  testPathIgnorePatterns: ['<rootDir>/test/(deployment|interop|faults|install|ldap|recipes|moving|bench)/'],
  testEnvironment: '<rootDir>/test/support/environment.cjs',
  setupFilesAfterEnv: ['<rootDir>/test/support/after-each.ts'],
  globalSetup: '<rootDir>/test/support/global-setup.cjs',
  globalTeardown: '<rootDir>/test/support/global-teardown.cjs',
  // Tests mostly wait for a server, so two cores have room for two workers; more than four crowd the database.
  maxWorkers: Math.min(Math.max(availableParallelism(), 2), 4),
  testTimeout: 60_000,
  transform: { '\\.ts$': swc('typescript'), '\\.m?js$': swc('ecmascript') },
  transformIgnorePatterns: [`/node_modules/(${AS_THEY_ARE})/(?!.*node_modules/)`],
  moduleNameMapper: { '^#libs/(.*)$': '<rootDir>/libs/$1/src/index.ts' },
  resolver: '<rootDir>/test/support/resolver.cjs',
};
