const { fork } = require('node:child_process');
const { once } = require('node:events');
const { join } = require('node:path');

/** Starts a PostgreSQL of the caller's own in `folder`. It ends with the caller's process at the latest. */
exports.startPostgres = async (folder, port = '') => {
  const child = fork(join(__dirname, 'postgres-process.js'), [folder, String(port)], { execArgv: [] });
  const exited = once(child, 'exit');
  const [url] = await Promise.race([once(child, 'message'), exited]);
  if (typeof url !== 'string') throw new Error('PostgreSQL did not start.');
  return {
    url,
    async stop() {
      if (child.connected) child.disconnect();
      await exited;
    },
  };
};
