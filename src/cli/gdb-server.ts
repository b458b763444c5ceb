/** What `serve` and `debug` share: firmware on its board, and a seat for gdb. */
import type { BoardSettings } from '../board/settings.js';
import { Seat } from '../debug/seat.js';
import { servedElf } from '../gdb/served-elf.js';
import { listenForGdb } from '../gdb/server.js';
import type { StubOptions } from '../gdb/stub.js';
import type { Listener } from '../net/listen.js';
import { Session } from '../session/session.js';
import type { Log } from '../support/log.js';
import { absolutePath } from '../text/disk-names.js';
import { openPanel } from './dap.js';
import { ExitStatus } from './exit-status.js';
import { collectGarbageSooner } from './heap.js';
import type { ServerFlags } from './server-flags.js';
import type { StopSignal } from './signals.js';

export interface ServerOptions extends ServerFlags {
  readonly files: readonly string[];
  /** The file that the settings came from. */
  readonly board?: string;
  readonly settings: BoardSettings;
  readonly log: Log;
  readonly dapPort?: number;
  readonly host?: string;
  readonly once?: boolean;
  readonly runWithPanel?: boolean;
  /** Whether gdb runs beside us, and reads the ELF from the disk. */
  readonly local?: boolean;
  /** What the command itself writes. */
  readonly outputs?: readonly string[];
  /** Called once the files are loaded. After a signal, slow readers of the outputs are not waited for. */
  readonly awaitSignal: () => Promise<StopSignal>;
}

export interface GdbServer {
  readonly session: Session;
  readonly seat: Seat;
  readonly stub: StubOptions;
  readonly signalled: Promise<StopSignal>;
  /** Listens for gdb until the work ends. */
  readonly listen: (port: number) => Promise<Listener>;
}

/** Serves while `work` lasts, and closes everything after it, also if it fails. */
export async function withGdbServer(
  options: ServerOptions,
  work: (server: GdbServer) => Promise<void>,
): Promise<void> {
  const { files, settings, log, dapPort, host, once, history, outputs = [] } = options;
  const elfPath = options.elf === undefined ? undefined : absolutePath(options.elf);
  const listingPath = elfPath === undefined ? undefined : `${elfPath}.disasm`;
  const others = {
    inputs: options.board === undefined ? [] : [options.board],
    outputs: elfPath === undefined ? outputs : [...outputs, elfPath],
  };
  const session = await Session.load({
    files,
    settings,
    scenarios: options.scenario,
    allPorts: options.panel !== undefined,
    log,
    interactive: true,
    listingPath,
    others,
  });
  session.failed.subscribe(() => (process.exitCode = ExitStatus.BadInput));
  const signalled = options.awaitSignal();
  const doors: { close(): Promise<void> }[] = [];
  const began = session.target.machine.now;
  try {
    await session.open(signalled);
    if (!session.isOpen) return;
    collectGarbageSooner();
    if (history !== undefined) session.target.history.limit = history;
    const { target, scratch, name } = session;
    const elf =
      elfPath === undefined
        ? servedElf(
            target,
            () => scratch.path(`${name}.elf`),
            () => scratch.path('links'),
          )
        : servedElf(target, () => elfPath);
    const stub = { log, elf, local: options.local, saveRun: () => session.save() };
    if (elfPath !== undefined) elf();
    const seat = new Seat(session.target, once);
    const panel = { seat, log, files, hasSpeed: settings.speed !== undefined };
    if (options.panel !== undefined) {
      const { servePanel } = await import('../panel/http.js');
      doors.push(
        await servePanel(session, {
          ...panel,
          port: options.panel,
          host,
          runWhenOpened: options.runWithPanel,
        }),
      );
    }
    if (dapPort !== undefined) {
      const { listenForEditors } = await import('../dap/server.js');
      const editors = await listenForEditors(seat, {
        port: dapPort,
        host,
        log,
        session,
        openPanel: () => openPanel(session, panel),
      });
      doors.push(editors);
      log.info(`listening for an editor on ${editors.addresses.join(' and ')}`);
    }
    const listen = async (port: number): Promise<Listener> => {
      const listener = await listenForGdb(seat, { ...stub, port, host });
      doors.push(listener);
      return listener;
    };
    const failure = new Promise<never>((_, reject) => seat.failed.subscribe(reject));
    await Promise.race([work({ session, seat, stub, signalled, listen }), failure]);
  } catch (error) {
    // A server that never ran leaves the old recordings.
    if (session.target.machine.now === began) session.abandon();
    throw error;
  } finally {
    session.target.pause();
    for (const door of doors) await door.close();
    await session.close(signalled);
  }
}
