import { LOGOUT_LIMITS } from '../limits.js';
import type { NameId } from '../parties.js';
import { attribute, child, SAML, textOf } from '../xml/dom.js';
import { decrypt } from './decryption.js';

/** The NameID in a Subject or a LogoutRequest, decrypted if need be, as Shibboleth's is. */
export function readNameId(parent: Element | undefined, privateKeys: string[]): NameId | null {
  const encrypted = child(parent, SAML, 'EncryptedID');
  const nameId = encrypted
    ? decrypt({ encrypted, name: 'NameID', privateKeys, limits: LOGOUT_LIMITS }).root
    : child(parent, SAML, 'NameID');
  const value = textOf(nameId);
  if (!value) return null;
  return {
    value,
    format: attribute(nameId, 'Format'),
    nameQualifier: attribute(nameId, 'NameQualifier'),
    spNameQualifier: attribute(nameId, 'SPNameQualifier'),
  };
}
