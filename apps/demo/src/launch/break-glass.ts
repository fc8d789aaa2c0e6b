import { CUSTOMER } from '../idp-site/staff.js';

/** The sample application's only password. The page prints it, so it is no secret. */
export const BREAK_GLASS = { email: `emergency@${CUSTOMER.domain}`, password: 'hammer' };
