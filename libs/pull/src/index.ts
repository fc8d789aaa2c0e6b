export { GroupOverage } from './graph/group-overage.js';
export { eraseMirrors } from './graph/mirror-store.js';
export { PullModule } from './pull.module.js';
