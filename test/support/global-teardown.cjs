module.exports = async () => globalThis.stopTestDatabase?.();
