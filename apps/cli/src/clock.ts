/** The bundle has this for `performance.now`, whose first use makes Node load a dozen modules. */
function now(): number {
  return 1000 * process.uptime();
}

export { now as 'performance.now' };
