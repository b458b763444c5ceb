import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { ChildProcess } from 'node:child_process';
import type { Command } from 'commander';
import { errorCode, fileError } from '../support/file-error.js';
import { InputError } from '../support/input-error.js';
import { packageUrl } from '../support/package-url.js';
import { addBoardFlags, boardSettings } from './board-flags.js';
import type { BoardFlags } from './board-flags.js';
import { createLog } from './log.js';
import { addServerFlags } from './server-flags.js';
import type { ServerFlags } from './server-flags.js';
import { setSignalHandler, signalStatus, stopSignal } from './signals.js';
import type { StopSignal } from './signals.js';

interface DebugFlags extends BoardFlags, ServerFlags {
  readonly gdb?: string;
}

const SCRIPT = fileURLToPath(packageUrl('gdb-scripts/mcs96.gdb'));
const USUAL_GDBS = ['gdb', 'gdb-multiarch'];
const BATCH_FLAG = /^--?batch(-silent)?$/;

const EXAMPLES = `
Examples:
  mcs96 debug drive.a96
  mcs96 debug --chip mh lift.hex lift.lst -- -tui
  mcs96 debug drive.a96 -- -batch -ex 'break ONWAVE' -ex continue -ex bt`;

async function startGdb(
  programs: readonly string[],
  args: readonly string[],
  detached: boolean,
): Promise<ChildProcess> {
  const { spawn } = await import('node:child_process');
  for (const program of programs) {
    const gdb = spawn(program, args, { stdio: 'inherit', detached });
    try {
      await once(gdb, 'spawn');
      return gdb;
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw fileError('start', program, error);
    }
  }
  throw new InputError(`cannot find ${programs.join(' or ')}; install gdb, or give its path with --gdb`);
}

async function debug(operands: readonly string[], flags: DebugFlags): Promise<void> {
  // Commander hands over what follows `--` as more operands.
  const dashes = process.argv.indexOf('--');
  const gdbArguments = dashes < 0 ? [] : process.argv.slice(dashes + 1);
  const files = operands.slice(0, operands.length - gdbArguments.length);
  if (files.length === 0) throw new InputError("missing required argument 'file'");
  const log = createLog(flags);
  const settings = await boardSettings(flags);
  const { isStdio } = await import('../serial/spec.js');
  if (settings.serial?.some(isStdio)) {
    throw new InputError('gdb has the terminal, so --serial stdio cannot; use tcp:PORT, or mcs96 serve');
  }
  // A gdb that gets SIGTERM while the chip runs ends in a traceback, or crashes. In a batch it needs no terminal
  // and has nothing to save, so it is kept out of the process group that `timeout` signals, and killed outright.
  const isApart = process.platform !== 'win32' && gdbArguments.some((each) => BATCH_FLAG.test(each));
  let gdb: ChildProcess | undefined;
  const awaitSignal = (): Promise<StopSignal> => stopSignal(['SIGTERM', 'SIGHUP']);
  const { withGdbServer } = await import('./gdb-server.js');
  const options = { ...flags, files, settings, log, awaitSignal, once: true, local: true };
  await withGdbServer(options, async ({ listen, stub: { elf }, signalled, session: { target } }) => {
    // Ctrl-C is for gdb, which stops the chip with it.
    setSignalHandler('SIGINT', () => isApart && gdb?.kill('SIGINT'));
    const listener = await listen(0);
    const programs = flags.gdb === undefined ? USUAL_GDBS : [flags.gdb];
    const connecting = [
      '-q',
      '-se',
      elf().path,
      '-x',
      SCRIPT,
      '-ex',
      `target remote ${listener.addresses[0]}`,
    ];
    gdb = await startGdb(programs, [...connecting, ...gdbArguments], isApart);
    void signalled.then((signal) => {
      process.exitCode = signalStatus(signal);
      log.warn(`ended by ${signal}, with the PC at ${target.program.describeCode(target.pc)}`);
      gdb?.kill(isApart ? 'SIGKILL' : 'SIGTERM');
    });
    const [status] = (await once(gdb, 'exit')) as [number | null];
    process.exitCode ??= status ?? 1;
  });
}

export function addDebugCommand(program: Command): void {
  const command = program
    .command('debug')
    .description('start the server, and gdb attached to it')
    .usage('[options] <file...> [-- gdb arguments]')
    .argument('<file...>', 'images, sources, listings and maps')
    .option('--gdb <program>', `the gdb to start (default: ${USUAL_GDBS.join(', else ')})`);
  addBoardFlags(addServerFlags(command)).addHelpText('after', EXAMPLES).action(debug);
}
