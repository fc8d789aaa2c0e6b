import { prepared, type Prepared } from '#libs/database';

/**
 * The one way in which sessions end. Their codes and tokens go with them, and the same statement queues a logout
 * token for each application that they reached.
 */
export const endSessions = (condition: string, prepare = prepared): Prepared =>
  prepare(`
    with ended as (
      delete from sign_in_sessions where ${condition} returning id, organization_id, person_id, app_ids)
    insert into backchannel_logouts (organization_id, session_id, app_id, person_id)
    select ended.organization_id, ended.id, apps.id, ended.person_id
    from ended join apps on apps.id = any(ended.app_ids)
    where apps.backchannel_logout_uri is not null
    for key share of apps`);
