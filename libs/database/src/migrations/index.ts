import { platform } from './001-platform.js';
import { connections } from './002-connections.js';
import { directory } from './003-directory.js';
import { events } from './004-events.js';
import { access } from './005-access.js';
import { saml } from './006-saml.js';
import { signIn } from './007-sign-in.js';
import { scim } from './008-scim.js';
import { links } from './009-links.js';
import { queue } from './010-queue.js';
import { leavers } from './011-leavers.js';
import { idpChecks } from './012-idp-checks.js';
import { applications } from './013-applications.js';
import { brake } from './014-brake.js';
import { pulls } from './015-pulls.js';
import { rosters } from './016-rosters.js';
import { groups } from './017-groups.js';
import { movingIn } from './018-moving-in.js';
import { scopes } from './019-scopes.js';
import { deliveries } from './020-deliveries.js';
import { lookUps } from './021-look-ups.js';
import { erasures } from './022-erasures.js';
import { outdatedMembers } from './023-outdated-members.js';
import type { Migration } from './sql-migration.js';

/** A released migration is never edited: add the next one. */
export const migrations: Migration[] = [
  platform,
  connections,
  directory,
  events,
  access,
  saml,
  signIn,
  scim,
  links,
  queue,
  leavers,
  idpChecks,
  applications,
  brake,
  pulls,
  rosters,
  groups,
  movingIn,
  scopes,
  deliveries,
  lookUps,
  erasures,
  outdatedMembers,
];
