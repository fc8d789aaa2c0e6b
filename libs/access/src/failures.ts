import { defineFailures } from '#libs/failures';

export const failAccess = defineFailures({
  read_only: ['forbidden', 'This API key is read-only.'],
  invalid_csrf_token: ['forbidden', 'Send the csrfToken of GET /session in the X-CSRF-Token header.'],
});
