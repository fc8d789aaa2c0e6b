const { TestEnvironment } = require('jest-environment-node');

/** Jest loads each module anew for each file. What `requireOnce` loads is outside its sandbox, and stays. */
module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    this.global.requireOnce = require;
  }
};
