import { log } from '#libs/telemetry';

/** Resolves on the first SIGTERM or Ctrl-C. From then the process has `drainSeconds` to end by itself. */
export function stopRequested(drainSeconds: number): Promise<void> {
  return new Promise((resolve) => {
    let stopping = false;
    const stop = (signal: string): void => {
      // Under npm one Ctrl-C arrives twice: from the terminal, and passed on.
      if (stopping) return;
      stopping = true;
      log.info({ signal }, 'Stopping');
      setTimeout(() => {
        log.error({ drainSeconds }, 'Work was still under way at the end of KEDGE_DRAIN_SECONDS');
        process.exit(1);
      }, drainSeconds * 1000).unref();
      resolve();
    };
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, stop);
  });
}

/** Node would print such an error with all its properties, which for a failed query include the values. */
export function logStrayErrors(): void {
  // One forgotten promise is no reason to drop every sign-in under way.
  process.on('unhandledRejection', (err) => log.error({ err }, 'A failure went unhandled'));
  process.on('uncaughtException', (err) => {
    log.error({ err }, 'Kedge has crashed');
    process.exit(1);
  });
}
