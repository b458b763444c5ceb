/**
 * The kernel gives a container's first process no default action for a signal, and a handler cannot interrupt loading.
 * So that process only stands by, as an init does, and a child does the work.
 */
import type { StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { fstatSync, readdirSync } from 'node:fs';
import { quietly } from '../support/quietly.js';
import { handedDownArguments } from './arguments.js';
import { INIT_VARIABLE, STOP_SIGNALS, signalStatus } from './signals.js';
import type { Claim } from './signals.js';

const STANDARD_STREAMS = 3;

/** Every open file keeps its number, since an output may be `/dev/fd/63`. */
function inheritedFiles(): StdioOptions {
  let open: number[] = [];
  quietly(() => (open = readdirSync('/dev/fd').map(Number)));
  open = open.filter((fd) => quietly(() => fstatSync(fd)));
  const length = Math.max(STANDARD_STREAMS, ...open.map((fd) => fd + 1));
  const files = Array.from({ length }, (_, fd) =>
    fd < STANDARD_STREAMS || open.includes(fd) ? fd : 'ignore',
  );
  return [...files, 'ipc'];
}

/** Runs this very command in a child, and exits as that does. Resolves only if no child can be started. */
export async function actAsInit(): Promise<void> {
  const { spawn } = await import('node:child_process');
  const claimed = new Set<NodeJS.Signals>();
  let pass = (signal: NodeJS.Signals): unknown => process.exit(signalStatus(signal));
  const relay = (signal: NodeJS.Signals): void => void pass(signal);
  for (const signal of STOP_SIGNALS) process.on(signal, relay);
  try {
    const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
      stdio: inheritedFiles(),
      env: { ...process.env, ...handedDownArguments(), [INIT_VARIABLE]: '1' },
    });
    child.on('message', ({ signal, isHandled }: Claim) => claimed[isHandled ? 'add' : 'delete'](signal));
    child.on('exit', (status, signal) => process.exit(signal === null ? status : signalStatus(signal)));
    // A message fails only when the child is exiting.
    pass = (signal) => (claimed.has(signal) ? child.send(signal, () => undefined) : child.kill(signal));
    await once(child, 'spawn');
  } catch {
    for (const signal of STOP_SIGNALS) process.off(signal, relay);
    return;
  }
  await new Promise(() => undefined);
}
