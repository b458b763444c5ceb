import { Scratch } from '../session/scratch.js';
import { InputError } from '../support/input-error.js';
import { Adapter } from './adapter.js';
import { Client } from './client.js';
import type { PanelOpener } from './debuggee.js';
import { Launcher } from './launch.js';
import type { Signals } from './launch.js';

/** Serves the editor that started this process, until it leaves or a signal comes. */
export async function serveStdio(signals: Signals, openPanel: PanelOpener): Promise<void> {
  const client = new Client(process.stdin, process.stdout);
  const scratch = new Scratch();
  void signals.stopped.then(() => client.shutdown());
  const adapter = new Adapter(client, (request, configuration, output) => {
    if (request === 'launch')
      return new Launcher(client, output, scratch, openPanel, signals).launch(configuration);
    throw new InputError('to attach, connect the editor to the port of mcs96 serve --dap-port');
  });
  try {
    await client.serve(adapter);
  } finally {
    scratch.remove();
    process.stdin.destroy();
  }
}
