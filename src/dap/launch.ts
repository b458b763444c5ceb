import { basename, resolve } from 'node:path';
import { mergeSettings } from '../board/settings.js';
import type { BoardSettings } from '../board/settings.js';
import { AssemblyError } from '../firmware/assembler/diagnostics.js';
import type { Scratch } from '../session/scratch.js';
import { Session, opened } from '../session/session.js';
import { fileError } from '../support/file-error.js';
import { InputError } from '../support/input-error.js';
import type { Log } from '../support/log.js';
import { absolutePath, pathToRead, realPath } from '../text/disk-names.js';
import { ShownError } from './client.js';
import type { Client } from './client.js';
import {
  blameKey,
  flagsAsKeys,
  keyError,
  readLaunch,
  refuseStandardOutput,
  underKey,
} from './configuration.js';
import type { Launch } from './configuration.js';
import type { Configuration, Debuggee, PanelOpener, PanelViewer } from './debuggee.js';
import type { Output } from './output.js';
import { PROBLEMS_EVENT } from './problems.js';
import type { Problem } from './problems.js';
import { SerialText } from './serial-text.js';
import { comparablePath } from './sources.js';

/** A relative "cwd" counts from here, at a restart too. */
const STARTED_IN = process.cwd();

const SILENT: Log = {
  debug: () => undefined,
  info: () => undefined,
  warn: () => undefined,
  error: () => undefined,
};

/** Only the system's own realpath knows the true letter case, which matters on macOS. */
function canonical(path: string): string {
  try {
    return comparablePath(realPath(pathToRead(path)));
  } catch {
    return comparablePath(path);
  }
}

/** An editor cannot open a name that is in a code page, so it is sent that file's text. */
function clientPath(file: string): string | undefined {
  return pathToRead(file) === file ? file : undefined;
}

async function onBoard(board: string, { settings, trusted }: Launch, log: Log): Promise<BoardSettings> {
  const { readBoardFile } = await import('../board/board-file.js');
  const noCode = trusted ? undefined : 'this workspace is not trusted';
  const fromFile = underKey('board', () =>
    readBoardFile(board, settings.chip, { encoding: settings.encoding, log, noCode }),
  );
  return mergeSettings(fromFile, settings);
}

/** Throws what loading and wiring would, and opens no port or output. */
async function rehearse({ files, settings, scenarios }: Launch): Promise<void> {
  const unrecorded = {
    ...settings,
    vcd: undefined,
    vcdSymbols: undefined,
    vcdBus: undefined,
    csv: undefined,
    sample: undefined,
    every: undefined,
    trace: undefined,
    coverage: undefined,
  };
  (
    await Session.load({ files, settings: unrecorded, scenarios, log: SILENT, interactive: true })
  ).scratch.remove();
}

export interface Signals {
  /** Resolves once the process has been told to stop. */
  readonly stopped: Promise<unknown>;
  /** A signal during `load` ends the process at once, so no output may be open. */
  readonly abortably: <T>(load: () => Promise<T>) => Promise<T>;
}

/** Starts chips for the client that started this process, and so may name any file. */
export class Launcher {
  constructor(
    private readonly client: Client,
    private readonly output: Output,
    private readonly scratch: Scratch,
    private readonly openPanel: PanelOpener,
    private readonly signals: Signals,
  ) {}

  async launch(configuration: Configuration): Promise<Debuggee> {
    return this.open(await this.signals.abortably(() => this.read(configuration)), configuration);
  }

  private async read(configuration: Configuration): Promise<Launch> {
    const launch = readLaunch(configuration, this.output.log);
    const { cwd = '.', board, settings } = launch;
    try {
      const folder = resolve(STARTED_IN, cwd);
      // Node cannot enter a folder whose name is not UTF-8, but may have been started in one.
      if (folder !== process.cwd()) process.chdir(folder);
    } catch (error) {
      throw keyError('cwd', fileError('enter', cwd, error).message);
    }
    const merged = board === undefined ? settings : await onBoard(board, launch, this.output.log);
    refuseStandardOutput(merged);
    return { ...launch, settings: merged };
  }

  private async open(launch: Launch, configuration: Configuration): Promise<Debuggee> {
    const { files, settings, scenarios, noDebug, board } = launch;
    const { output } = this;
    const serial = new SerialText((text) => output.write('stdout', text));
    const log: Log = { ...output.log, warn: (message) => output.log.warn(flagsAsKeys(message)) };
    // A coverage report keeps its own disassembly.
    const listingPath = settings.coverage ? undefined : this.scratch.path(`${basename(files[0])}.disasm`);
    const others = { inputs: board === undefined ? [] : [board], outputs: [] };
    const { stopped, abortably } = this.signals;
    const load = (): Promise<Session> =>
      Session.load({
        files,
        settings,
        scenarios,
        allPorts: launch.panel,
        log,
        listingPath,
        others,
        interactive: true,
        console: serial.write,
      });
    const session = await this.explained(launch, async () => opened(await abortably(load), stopped));
    const { target } = session;
    target.history.begin();
    target.stopped.subscribe(({ kind }) => kind === 'pause' && serial.flush());
    let viewer: PanelViewer | undefined;
    const panel = async (): Promise<PanelViewer> =>
      (viewer ??= await this.openPanel(session, { log, files, hasSpeed: settings.speed !== undefined }));
    // Its terminal must not miss the firmware's first output.
    if (launch.panel) await panel();
    let closed: Promise<void> | undefined;
    const close = (): Promise<void> => {
      viewer?.close();
      return (closed ??= session.close(stopped).then(() => serial.flush()));
    };
    return {
      target,
      session,
      view: { clientPath, canonical },
      stopOnEntry: launch.stopOnEntry ?? target.machine.now > 0,
      noDebug,
      panel,
      send: session.send,
      close,
      // The old session must let go of its ports first, so the new one is rehearsed without them.
      prepareRestart: async (latest = configuration) => {
        const next = await this.read(latest);
        await this.explained(next, () => rehearse(next));
        return () => close().then(() => this.open(next, latest));
      },
    };
  }

  private async explained<T>(launch: Launch, load: () => T | Promise<T>): Promise<T> {
    let problems: Problem[] = [];
    try {
      return await load();
    } catch (error) {
      if (!(error instanceof AssemblyError))
        throw error instanceof InputError ? blameKey(error, launch) : error;
      problems = error.diagnostics.map(({ file, line, message }) => ({
        file: absolutePath(file),
        line,
        message,
      }));
      const [{ file, line, message }, ...others] = problems;
      const more = others.length === 0 ? '' : ` (and ${others.length} more)`;
      const summary = `${basename(file)}:${line}: ${message}${more}`;
      if (launch.fromExtension) throw new ShownError(summary);
      this.output.write('stderr', `${error.message}\n`);
      throw new InputError(summary);
    } finally {
      this.client.event(PROBLEMS_EVENT, { problems });
    }
  }
}
