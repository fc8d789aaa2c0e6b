import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createKeyPair } from '../support/idp.js';
import { eventually, freePort } from '../support/waiting.js';

const HOME = '/usr/share/simplesamlphp';
export const PASSWORD = 'password';

export interface Setup {
  /** Kedge's metadata, which is all that the IdP is told of it. */
  spMetadata: string;
  /** Attributes by user name. */
  users: Record<string, Record<string, string[]>>;
  /** Options of saml20-idp-hosted. */
  options?: object;
}

/** What libxml finds wrong with a document, by one of the OASIS schemas. */
export function schemaErrors(xml: string, schema: 'metadata' | 'protocol') {
  const script =
    '$d = new DOMDocument(); $d->loadXML(stream_get_contents(STDIN)); exit($d->schemaValidate($argv[1]) ? 0 : 1);';
  const { status, stdout, stderr } = spawnSync(
    'php',
    ['-r', script, `${HOME}/schemas/saml-schema-${schema}-2.0.xsd`],
    { input: xml },
  );
  return status === 0 ? [] : [`${stdout}${stderr}`];
}

/** Runs Debian's SimpleSAMLphp on `localhost`, so that it is another site than Kedge on 127.0.0.1. */
export async function startSimpleSamlPhp() {
  if (!existsSync(HOME))
    throw new Error('Install the Debian packages simplesamlphp, php-cli, php-xml and php-mbstring.');
  const folder = mkdtempSync(join(tmpdir(), 'kedge-interop-'));
  const port = await freePort();
  const url = `http://localhost:${port}`;
  const write = (name: string, text: string | Buffer) => writeFileSync(join(folder, name), text);
  const writePhp = (name: string, variable: string, value: object) => {
    write(`${name}.json`, JSON.stringify(value));
    write(
      `${name}.php`,
      `<?php $${variable} = json_decode(file_get_contents(__DIR__ . '/${name}.json'), true);`,
    );
  };

  const { certificate, privateKey } = await createKeyPair();
  write('idp.crt', certificate);
  write('idp.key', privateKey.export({ type: 'pkcs8', format: 'pem' }));

  /** It reads its settings at each request, so they can change while it runs. */
  function configure({ spMetadata, users, options }: Setup) {
    write('sp.xml', spMetadata);
    writePhp('config', 'config', {
      baseurlpath: `${url}/`,
      certdir: folder,
      tempdir: folder,
      metadatadir: folder,
      secretsalt: 'only-for-this-test',
      timezone: 'UTC',
      showerrors: true,
      'admin.checkforupdates': false,
      'enable.saml20-idp': true,
      'logging.handler': 'errorlog',
      'module.enable': { exampleauth: true },
      'session.cookie.secure': false,
      'session.phpsession.savepath': folder,
      'metadata.sources': [
        { type: 'flatfile' },
        ...(spMetadata ? [{ type: 'xml', file: join(folder, 'sp.xml') }] : []),
      ],
    });
    const accounts = Object.entries(users).map(([name, attributes]) => [`${name}:${PASSWORD}`, attributes]);
    writePhp('authsources', 'config', {
      people: { 0: 'exampleauth:UserPass', ...Object.fromEntries(accounts) },
    });
    writePhp('saml20-idp-hosted', 'metadata', {
      [`${url}/idp`]: {
        host: '__DEFAULT__',
        auth: 'people',
        certificate: 'idp.crt',
        privatekey: 'idp.key',
        'sign.logout': true,
        'validate.logout': true,
        NameIDFormat: 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent',
        authproc: {
          1: {
            class: 'saml:AttributeNameID',
            attribute: 'uid',
            Format: 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent',
          },
        },
        ...options,
      },
    });
  }
  configure({ spMetadata: '', users: {} });

  const php = spawn(
    'php',
    ['-d', 'opcache.enable=0', '-d', 'display_errors=0', '-S', `127.0.0.1:${port}`, '-t', `${HOME}/www`],
    {
      env: { PATH: process.env.PATH, SIMPLESAMLPHP_CONFIG_DIR: folder },
      stdio: 'ignore',
    },
  );
  const exited = once(php, 'close');
  const stop = async () => {
    php.kill();
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };
  const metadataUrl = `${url}/saml2/idp/metadata.php`;
  await eventually(() => fetch(metadataUrl)).catch(async (error) => {
    await stop();
    throw error;
  });
  return { url, metadataUrl, configure, stop };
}

export type SimpleSamlPhp = Awaited<ReturnType<typeof startSimpleSamlPhp>>;
