import type { Command } from './command-list.js';
import type { LongWork } from './door/gate.js';

/** It names its person by an id, which no migration changes, and only takes access away. */
export const isCut = (command: Command): boolean =>
  command.type === 'cutFirst' ||
  (command.type === 'deactivateUser' && 'scimId' in command) ||
  (command.type === 'actOnAccount' &&
    (command.action.name === 'suspend' || command.action.name === 'endSessions'));

const REMOVAL: Command['type'][] = ['beginRemoval', 'continueRemoval', 'removeConnection'];

export const waitsFor = ({ cause, connectionId }: LongWork, command: Command): boolean =>
  !isCut(command) &&
  (cause === 'migration'
    ? command.type !== 'continueMigration'
    : 'connection' in command && command.connection.id === connectionId && !REMOVAL.includes(command.type));
