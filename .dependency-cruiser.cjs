const { readdirSync } = require('node:fs');

/** From the bottom up. A lib imports only from layers below its own. */
const LAYERS = [
  ['failures'],
  ['secrets', 'settings', 'telemetry', 'arbiter', 'pace'],
  ['database'],
  ['api', 'jobs'],
  ['outbound'],
  ['events'],
  ['saml', 'oidc', 'openapi', 'mail', 'jwt'],
  ['connections'],
  ['access', 'apps', 'scim-schema', 'warnings', 'branding'],
  ['sessions'],
  ['offboardings'],
  ['directory'],
  ['openid-provider', 'scim', 'signals', 'pull'],
  ['sign-in'],
  ['organizations', 'people', 'leavers', 'staff'],
  ['moving'],
];

const unplaced = readdirSync(`${__dirname}/libs`).filter((lib) => !LAYERS.flat().includes(lib));
if (unplaced.length) throw new Error(`Give these libs a layer in .dependency-cruiser.cjs: ${unplaced}`);

const TESTS = '\\.test\\.tsx?$|^libs/[^/]+/test/';
const ARBITER_MODULE = '^libs/arbiter/src/arbiter\\.module\\.ts$';
const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    rule('no-cycles', {}, { circular: true }),
    rule('no-unresolved', {}, { couldNotResolve: true }),
    ...LAYERS.map((layer, index) =>
      rule(
        'arrows-point-down',
        { path: `^libs/(${layer.join('|')})/` },
        { path: `^libs/(${LAYERS.slice(index).flat().join('|')})/`, pathNot: '^libs/$1/' },
      ),
    ),
    rule(
      'libs-through-their-index',
      { path: '^((?:apps|libs)/[^/]+)/' },
      { path: '^libs/', pathNot: ['^$1/', '^libs/[^/]+/src/index\\.ts$'] },
    ),
    rule('nothing-imports-an-app', { path: '^((?:apps|libs)/[^/]+)/' }, { path: '^apps/', pathNot: '^$1/' }),
    rule('only-the-server-imports-libs', { path: '^apps/(?!server/)' }, { path: '^libs/' }),
    rule(
      'arbiter-is-pure',
      { path: '^libs/arbiter/', pathNot: ARBITER_MODULE },
      { pathNot: ['^libs/arbiter/', 'node_modules/zod/', '^(node:)?(url|util)$'] },
    ),
    rule(
      'arbiter-module-only-offers-the-rules',
      { path: ARBITER_MODULE },
      { pathNot: ['^libs/arbiter/', 'node_modules/@nestjs/common/'] },
    ),
    rule('no-tests-in-the-product', {}, { path: '^test/' }),
    rule(
      'server-needs-only-dependencies',
      { path: '^(libs|apps/server)/' },
      { dependencyTypes: ['npm-dev', 'npm-no-pkg'], dependencyTypesNot: ['type-only'], pathNot: '/@types/' },
    ),
  ],
  options: {
    exclude: TESTS,
    doNotFollow: 'node_modules',
    preserveSymlinks: true,
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'node', 'default', 'types'],
    },
  },
};
