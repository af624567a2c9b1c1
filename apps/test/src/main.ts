import { Command } from 'commander';
import { benchCommand } from './bench/command.js';
import { fuzzCommand } from './fuzz/command.js';
import { messageOf } from './processes.js';
import { runCommand } from './run/command.js';
import { spillway } from './spillway.js';
import { showFailure } from './terminal.js';

const tool = new Command('spillway-test')
  .description('Tests and measures Spillway against other compilers. See docs/testing.md.')
  .addCommand(runCommand(spillway))
  .addCommand(fuzzCommand(spillway))
  .addCommand(benchCommand(spillway.allocators));

try {
  await tool.parseAsync();
} catch (error) {
  showFailure(messageOf(error));
}
