import type { Command } from 'commander';
import type { PanelOpener } from '../dap/debuggee.js';
import { collectGarbageSooner } from './heap.js';
import { abortably, stopSignal } from './signals.js';

/** The two faces do not know each other, so they are joined here. */
export const openPanel: PanelOpener = async (session, options) =>
  (await import('../panel/panel.js')).panelOf(session, options).connect();

export function addDapCommand(program: Command): void {
  program
    .command('dap')
    .description('be a debug adapter on standard input and output, for an editor to start')
    .action(async () => {
      const { serveStdio } = await import('../dap/stdio.js');
      collectGarbageSooner();
      await serveStdio({ stopped: stopSignal(), abortably }, openPanel);
    });
}
