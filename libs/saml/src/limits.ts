const KIB = 1024;

export interface XmlLimits {
  bytes: number;
  depth: number;
  /** Elements, comments, CDATA sections and processing instructions. */
  nodes: number;
  /** XML attributes, in the whole document. */
  attributes: number;
}

/** A user with 1,000 groups, each a long LDAP name in an Attribute of its own, comes to about half of these. */
export const RESPONSE_LIMITS: XmlLimits = { bytes: 1024 * KIB, depth: 32, nodes: 6000, attributes: 20_000 };
export const LOGOUT_LIMITS: XmlLimits = { bytes: 64 * KIB, depth: 32, nodes: 500, attributes: 1000 };
export const METADATA_LIMITS: XmlLimits = { bytes: 2048 * KIB, depth: 32, nodes: 20_000, attributes: 40_000 };

export const MAX_ATTRIBUTE_VALUES = 2500;
export const MAX_CERTIFICATES = 10;

/** The body of a POST to the ACS: the largest response in base64, URL-encoded. */
export const MAX_FORM_BYTES = 2 * RESPONSE_LIMITS.bytes;

export const CLOCK_SKEW_MS = 3 * 60_000;
/** A logout message need not say when it expires. */
export const LOGOUT_LIFETIME_MS = 10 * 60_000;
