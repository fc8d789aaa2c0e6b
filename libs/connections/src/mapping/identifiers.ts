import { MAX_ANCHOR_LENGTH } from '#libs/arbiter';
import { isStorable } from '#libs/failures';
import { TRANSIENT_NAME_ID } from '#libs/saml';
import { SUBJECT_ID } from '../presets/catalog.js';
import type { Attribute, Identity, Received } from './received.js';
import { reading, type Reading } from './trace.js';

const MAX_IDENTIFIERS = 40;
const PERSISTENT_NAME_ID = 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent';
/** What a Shibboleth that releases no subject-id sends in its place. */
const SUBJECT_ID_FORERUNNERS = [
  'urn:oasis:names:tc:SAML:attribute:pairwise-id',
  'urn:oid:1.3.6.1.4.1.5923.1.1.1.10',
  'eduPersonTargetedID',
];

const fits = (text: string): boolean => text.length <= MAX_ANCHOR_LENGTH && isStorable(text);

function namesFor(name: string, { nameIdFormat }: Identity): string[] {
  if (name !== SUBJECT_ID) return [name];
  return [
    name,
    'subject-id',
    ...SUBJECT_ID_FORERUNNERS,
    ...(nameIdFormat === PERSISTENT_NAME_ID ? ['nameId'] : []),
  ];
}

/** An anchor or a pin. Anything but one usable value is none: when in doubt about who someone is, refuse. */
export function readIdentifier(name: string, received: Received, identity: Identity): Reading<string | null> {
  const [found] = received.find(namesFor(name, identity));
  if (!found) {
    const transient = name.toLowerCase() === 'nameid' && identity.nameIdFormat === TRANSIENT_NAME_ID;
    const note = transient
      ? 'The NameID is transient, so it differs at each sign-in. Have the IdP send a lasting one.'
      : `The IdP sent no ${name}.`;
    return reading(null, null, note);
  }
  const [value = '', ...others] = found.values;
  if (others.length)
    return reading(null, found.name, `It has ${found.values.length} values, and must have one.`);
  if (fits(value)) return reading(value, found.name);
  return reading(
    null,
    found.name,
    `It is over ${MAX_ANCHOR_LENGTH} characters, or holds one that cannot be stored.`,
  );
}

/** The single values that a later anchor migration could move to, the first few in the order given. */
export function listIdentifiers(attributes: Attribute[]): Record<string, string> {
  const entries = attributes.flatMap(({ name, values: [value, ...others] }) =>
    value && !others.length && fits(value) && fits(name) && name !== '__proto__'
      ? [[name, value] as const]
      : [],
  );
  return Object.fromEntries(entries.slice(0, MAX_IDENTIFIERS));
}
