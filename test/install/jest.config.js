import base from '../../jest.config.js';

export default {
  ...base,
  rootDir: '../..',
  roots: ['<rootDir>/test/install'],
  testPathIgnorePatterns: [],
  testTimeout: 600_000,
};
