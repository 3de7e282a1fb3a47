/** The environment for running npm elsewhere: npm passes its own project's settings to scripts, and they would leak. */
export const userEnvironment = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);
