// Each of these takes Node a millisecond or several to load, which a job that does not need it is spared.

export function childProcesses(): typeof import('node:child_process') {
  return require('node:child_process');
}

export function operatingSystem(): typeof import('node:os') {
  return require('node:os');
}
