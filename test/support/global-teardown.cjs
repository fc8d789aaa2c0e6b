module.exports = async () => globalThis.endTestRun?.();
