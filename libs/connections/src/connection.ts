import type { FieldName, Rules } from '#libs/arbiter';

export interface ScimSettings {
  /** Days that requests stay in the log. 0 keeps none. */
  logRetentionDays: number;
  /** The SCIM path that a field is read from, over the usual one. Custom fields come from here. */
  attributes: Partial<Record<FieldName, string>>;
  /** Extension schemas of this connection's users, beside the enterprise one. */
  extensions: {
    id: string;
    name?: string;
    attributes: {
      name: string;
      type: 'string' | 'boolean' | 'integer' | 'decimal' | 'dateTime';
      multiValued: boolean;
      caseExact: boolean;
    }[];
  }[];
}

/** One IdP of one organization, as it stood when it was read. `revision` rises with every change to any of this. */
export interface Connection extends Rules {
  id: string;
  organizationId: string;
  organizationName: string;
  name: string;
  scim: ScimSettings;
}
