import type { Settings } from '#libs/settings';

export const SCIM_PREFIX = '/scim/v2';
export const TOKEN_PATH = '/oauth/token';

export const baseUrlOf = ({ publicUrl }: Settings, connectionId: string): string =>
  `${publicUrl}${SCIM_PREFIX}/${connectionId}`;
