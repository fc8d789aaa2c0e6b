import './provider/runtime-notice.js';
import 'oidc-provider';

export * from './sign-in.module.js';
