import { Rejection } from '../checks/check.js';
import { DSIG, XMLENC } from '../xml/dom.js';

export const RSA_SHA256 = 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256';
export const RSA_PSS_SHA256 = 'http://www.w3.org/2007/05/xmldsig-more#sha256-rsa-MGF1';
export const SHA256 = `${XMLENC}sha256`;
export const EXCLUSIVE_C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const ENVELOPED = `${DSIG}enveloped-signature`;
const INCLUSIVE_C14N = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';

/** The algorithms that one setting at the IdP may name, each with what Node.js calls it. */
export interface AlgorithmSetting {
  setting: string;
  advice: string;
  known: Record<string, string>;
}

export const SIGNATURES: AlgorithmSetting = {
  setting: 'signature algorithm',
  advice: 'RSA-SHA256',
  known: {
    [RSA_SHA256]: 'sha256',
    [RSA_PSS_SHA256]: 'sha256',
    'http://www.w3.org/2001/04/xmldsig-more#rsa-sha512': 'sha512',
    [`${DSIG}rsa-sha1`]: 'sha1',
  },
};

export const DIGESTS: AlgorithmSetting = {
  setting: 'digest algorithm',
  advice: 'SHA-256',
  known: { [SHA256]: 'sha256', [`${XMLENC}sha512`]: 'sha512', [`${DSIG}sha1`]: 'sha1' },
};

export const TRANSFORMS: AlgorithmSetting = {
  setting: 'canonicalization method',
  advice: 'exclusive canonicalization',
  known: {
    [EXCLUSIVE_C14N]: 'exclusive',
    [`${EXCLUSIVE_C14N}WithComments`]: 'exclusive',
    [INCLUSIVE_C14N]: 'inclusive',
    [`${INCLUSIVE_C14N}#WithComments`]: 'inclusive',
    [ENVELOPED]: 'enveloped',
  },
};

export const unsupported = (
  { setting, advice }: Omit<AlgorithmSetting, 'known'>,
  received: string,
): Rejection =>
  new Rejection('unsupported_algorithm', advice, received, `Set the ${setting} at the IdP to ${advice}.`);

export function lookUp(setting: AlgorithmSetting, uri: string | null): string {
  const name = uri !== null && Object.hasOwn(setting.known, uri) && setting.known[uri];
  if (!name) throw unsupported(setting, uri ?? `no ${setting.setting}`);
  return name;
}

/** As `lookUp`, for the parts of a signature, where SHA-1 is open to collisions. */
export function lookUpSigning(setting: AlgorithmSetting, uri: string | null, allowSha1: boolean): string {
  const name = lookUp(setting, uri);
  if (name === 'sha1' && !allowSha1) throw new Rejection('sha1_not_allowed', setting.advice, String(uri));
  return name;
}
