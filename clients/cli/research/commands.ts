// The subcommands for the papers' fabrics.
import type { Command } from 'commander';
import { simulateCommand, withSimulateOptions } from './simulate.js';
import { totemCommand, withTotemOptions } from './totem.js';

export function addResearchCommands(program: Command): void {
  withTotemOptions(
    program.command('totem').description('generate one fabric that runs any of several circuits'),
  ).action(totemCommand);

  withSimulateOptions(
    program.command('simulate').description('run a word-level configuration, cycle by cycle'),
  ).action(simulateCommand);
}
