import { defineFailures } from '#libs/failures';

export const failOutbound = defineFailures({
  outbound_refused: [
    'invalid',
    'Kedge does not call that URL: its address is not public, or its form is unsafe.',
  ],
  outbound_failed: ['invalid', 'A server that Kedge called gave no usable answer within the limits.'],
});
