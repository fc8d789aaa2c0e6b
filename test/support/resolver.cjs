/** Our sources import `./name.js`, as Node wants it; under Jest that file is `./name.ts`. */
module.exports = (request, options) => {
  if (request.startsWith('.') && request.endsWith('.js') && !options.basedir.includes('node_modules')) {
    try {
      return options.defaultResolver(request.replace(/\.js$/, '.ts'), options);
    } catch {
      // A plain JavaScript file, resolved below.
    }
  }
  return options.defaultResolver(request, options);
};
