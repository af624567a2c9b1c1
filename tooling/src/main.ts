import { bundleApp } from './bundle.js';
import { checkMembers } from './check.js';

const [command, ...args] = process.argv.slice(2);
if (command === 'check') process.exitCode = checkMembers(args) ? 0 : 1;
else for (const app of args.length > 0 ? args : ['cli', 'test']) await bundleApp(app);
