export const PROFILE_FIELDS = [
  'email',
  'givenName',
  'familyName',
  'displayName',
  'title',
  'company',
  'department',
  'employeeNumber',
  'workPhone',
  'homePhone',
  'mobilePhone',
  'streetAddress',
  'streetAddress2',
  'city',
  'state',
  'postalCode',
  'country',
  'locale',
] as const;

export type ProfileField = (typeof PROFILE_FIELDS)[number];
export type CustomField = `custom.${string}`;
export type FieldName = ProfileField | CustomField;

/** Values that are known. A field that is absent or empty has no key. */
export type Fields = Partial<Record<FieldName, string>>;

export const MAX_FIELD_LENGTH = 1024;

const CUSTOM_FIELD = /^custom\.[A-Za-z][\w-]{0,63}$/;
const EMAIL = /^[^\s@<>(),;:\\"#]+@[^\s@<>(),;:\\"#.]+(\.[^\s@<>(),;:\\"#.]+)*$/u;

export const isCustomField = (name: string): name is CustomField => CUSTOM_FIELD.test(name);

export const isFieldName = (name: string): name is FieldName =>
  (PROFILE_FIELDS as readonly string[]).includes(name) || isCustomField(name);

/** A plain address. An Entra guest's `name_example.com#EXT#@tenant` is not one. */
export const isEmail = (text: string): boolean => text.length <= 320 && EMAIL.test(text);
