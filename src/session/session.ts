import { basename } from 'node:path';
import type { BoardSettings } from '../board/settings.js';
import { Debugger } from '../debug/debugger.js';
import { HURRIED_MS, STANDARD_OUTPUT } from '../host/file-sink.js';
import type { Outlet, OutletOwner, Watcher } from '../host/outlet.js';
import { checkOutputs, isStream } from '../host/output-paths.js';
import { Parts } from '../parts/fitted.js';
import type { Recorder, Write } from '../record/recorder.js';
import { Recording, createRecordings } from '../record/recording.js';
import { Generator } from '../scenario/generator.js';
import { Bridge } from '../serial/bridge.js';
import { InputError } from '../support/input-error.js';
import type { Log } from '../support/log.js';
import { Signal } from '../support/signal.js';
import { absolutePath } from '../text/disk-names.js';
import type { Reading } from '../text/text-file.js';
import { Listing } from './listing.js';
import { buildMachine } from './load.js';
import { checkSavedContents, saveContents } from './part-files.js';
import { FirmwareFiles } from './program-source.js';
import type { SessionSource } from './program-source.js';
import { Journal } from './saved/journal.js';
import { isSavedRun } from './saved/magic.js';
import type { Reopened } from './saved/reopen.js';
import type { Origin } from './saved/save.js';
import { Scratch } from './scratch.js';

export interface SessionOptions {
  readonly files: readonly string[];
  readonly settings: BoardSettings;
  readonly log: Log;
  /** Whether someone may sit at a debugger. It decides the default pace. */
  readonly interactive: boolean;
  /** To be played under a debugger, in this order. */
  readonly scenarios?: readonly string[];
  /** Gives every serial port a line, so that texts can be sent and heard. Scenarios imply it. */
  readonly allPorts?: boolean;
  /** Whether `save` will be called. Where someone may sit at a debugger, it always may. */
  readonly saving?: boolean;
  /** Where a generated disassembly goes, if it is to outlast the session. */
  readonly listingPath?: string;
  /** Makes the endpoint `stdio` mean this function and `Session.send`, and leaves the process's streams alone. */
  readonly console?: (bytes: Uint8Array) => void;
  /** Files that the command itself reads and writes, so that no output replaces another file of the run. */
  readonly others?: { readonly inputs: readonly string[]; readonly outputs: readonly string[] };
}

/** A coverage report needs its sources after the run, also a generated one. */
function listingBeside(coverage: string | undefined): string | undefined {
  return coverage === undefined || isStream(coverage) ? undefined : absolutePath(`${coverage}.disasm`);
}

/** Firmware on its board, with a debugger and all that the settings attach. Every command starts from one. */
export class Session {
  readonly target: Debugger;
  /** The first file's name, for naming what is generated from it. */
  readonly name: string;
  readonly scratch = new Scratch();
  readonly bridge: Bridge;
  /** Sends bytes to the firmware, if there is a `stdio` endpoint that takes input. */
  readonly send: ((bytes: Uint8Array) => void) | undefined;
  /** An output can no longer be written. It has been logged, and the chip runs on without it. */
  readonly failed = new Signal<InputError>();
  /** How further files of the session are to be read. */
  readonly reading: Reading;
  private readonly source: SessionSource;
  private readonly listing: Listing;
  /** Only a debugger and a coverage report show sources, so a plain run needs no temporary folder. */
  private readonly writesListing: boolean;
  private readonly origin: Origin | undefined;
  private readonly isSavedRun: boolean;
  private recordings: Recording[] = [];
  private readonly outlets: Outlet[] = [];
  private readonly owner: OutletOwner;
  /** Whether the files that are being written should take the place of the old ones. */
  private whole: boolean = false;

  /** Wires everything, and opens nothing. Commands use `load`. */
  constructor(
    private readonly options: SessionOptions,
    saved?: Reopened,
  ) {
    const { files, settings, log, interactive, listingPath = listingBeside(settings.coverage) } = options;
    this.name = basename(files.at(0) ?? 'blank');
    this.reading = { encoding: settings.encoding, log };
    const name = `${this.name}.disasm`;
    this.listing = new Listing(() => listingPath ?? (interactive ? this.scratch.path(name) : name));
    this.writesListing = interactive || listingPath !== undefined;
    this.owner = { log, hold: () => this.target.hold(), fail: (error) => this.fail(error) };
    try {
      const source = saved
        ? saved.source(interactive ? this.scratch.path('sources') : undefined, this.listing)
        : new FirmwareFiles(files, settings, log, this.listing);
      this.source = source;
      const { program } = source.read();
      const image = saved?.image ?? program.firmware.segments;
      const parts = new Parts();
      const machine = buildMachine(program, settings, [], parts, image);
      this.target = new Debugger(machine, program, parts, source);
      for (const { level, text } of parts.notes) log[level](text);
      machine.reporter.warnings.subscribe(({ text, pc }) =>
        log.warn(`PC ${this.target.program.describeCode(pc)}: ${text}`),
      );
      parts.failed.subscribe((error) => machine.replaying || this.fail(error));

      // A saved run's checkpoints count on this order: first all that the chip can feel, and then onlookers.
      Generator.of(machine);
      this.bridge = new Bridge(this.target, settings.serial ?? [], options, this.owner);
      if (options.allPorts === true || options.scenarios?.length || saved?.idlePorts)
        this.bridge.addIdlePorts();
      if (interactive || options.saving === true || saved) {
        const entry = settings.entry && String(program.resolve(settings.entry));
        const board = { ...settings, chip: program.variant.id, entry };
        this.origin = {
          settings: board,
          image,
          channels: this.bridge.channels,
          journal: new Journal(this.target),
        };
      }
      this.isSavedRun = saved !== undefined;
      if (!saved) this.recordings = createRecordings(this.target, settings);
    } catch (error) {
      this.scratch.remove();
      throw error;
    }
    this.target.speed = settings.speed ?? (this.bridge.wantsRealTime ? 1 : Infinity);
    const feeder = this.bridge.stdio?.feeder;
    this.send = feeder && ((bytes) => feeder.arrive(bytes));
  }

  /** Reads the scenarios too. The one file may be a saved run: the chip then stands where that ended. */
  static async load(options: SessionOptions): Promise<Session> {
    const { files, scenarios = [], log } = options;
    const saved =
      files.length === 1 && isSavedRun(files[0])
        ? new (await import('./saved/reopen.js')).Reopened(files[0], options.settings, log)
        : undefined;
    const session = new Session({ ...options, settings: saved?.settings ?? options.settings }, saved);
    const { target, bridge, reading } = session;
    try {
      if (saved) {
        await saved.resume(target, session.savable);
        session.recordings = createRecordings(target, saved.settings);
      }
      if (scenarios.length > 0) {
        const { loadScenarios, narrate } = await import('../scenario/scenarios.js');
        narrate(loadScenarios(scenarios, target, bridge, reading), target, log);
      }
      return session;
    } catch (error) {
      session.scratch.remove();
      throw error;
    }
  }

  /** False if `open` gave up waiting, or the outputs have been abandoned. */
  get isOpen(): boolean {
    return this.whole;
  }

  /** Whether serial bytes or a recording go to the process's standard output. */
  get usesStandardOutput(): boolean {
    return this.bridge.stdio !== undefined || this.outputPaths.includes(STANDARD_OUTPUT);
  }

  /**
   * Opens the ports and files. It stops waiting for a pipe's reader once `hurry` has resolved. If it fails,
   * the session still has to be closed.
   */
  async open(hurry?: Promise<unknown>): Promise<void> {
    const { target, bridge, listing } = this;
    const { scenarios = [], others = { inputs: [], outputs: [] } } = this.options;
    const sources = new Set(target.program.firmware.lines.map(({ file }) => file));
    const listed = this.writesListing && listing.path !== undefined ? [listing.path] : [];
    sources.delete(listing.path ?? '');
    const inputs = [...this.source.seen.keys(), ...sources, ...scenarios, ...others.inputs];
    const outputs = [...this.outputPaths, ...others.outputs, ...listed];
    checkOutputs([...outputs, ...(bridge.stdio ? [STANDARD_OUTPUT] : [])], inputs);
    checkSavedContents(target.parts, [...inputs, ...outputs]);
    await this.bridge.open((outlet) => this.outlets.push(outlet));
    for (const recording of this.recordings) this.outlets.push(await recording.open(this.owner));
    if (this.writesListing) listing.publish();
    const begun = Promise.all(this.outlets.map((outlet) => outlet.begin(this.watcher)));
    this.whole = await Promise.race([begun.then(() => true), ...(hurry ? [hurry.then(() => false)] : [])]);
  }

  /** A further recording, before `open`. */
  record(path: string, create: (write: Write) => Recorder): void {
    this.recordings.push(new Recording(path, 'report', this.target, create));
  }

  /** A saved run, up to where the chip stands. The caller writes it: no client's request touches a file here. */
  async save(note: string = ''): Promise<Buffer> {
    const { savedRun } = await import('./saved/save.js');
    return savedRun(this.target, this.savable, { listing: this.listing.path, files: this.source.seen }, note);
  }

  /** The files that are being written will not be whole, so `close` leaves the old ones. */
  abandon(): void {
    this.whole = false;
  }

  /**
   * Halts the chip, flushes and closes whatever is open, and removes the generated files. It waits for slow
   * readers, but only briefly once `hurry` has resolved.
   */
  async close(hurry?: Promise<unknown>): Promise<void> {
    let deadline = Infinity;
    void hurry?.then(() => (deadline = performance.now() + HURRIED_MS));
    this.target.pause();
    this.bridge.close();
    if (this.target.machine.now > 0 && !this.isSavedRun)
      saveContents(this.target.parts, this.options.log, (error) => this.owner.fail(error));
    for (const recording of this.recordings) recording.finish();
    this.scratch.remove();
    const outOfTime = (): boolean => performance.now() > deadline;
    const outlets = this.outlets.splice(0);
    await Promise.all(outlets.map((outlet) => outlet.drain(outOfTime)));
    await Promise.all(outlets.map((outlet) => outlet.close(outOfTime, this.whole)));
  }

  private get watcher(): Watcher {
    if (this.options.interactive) return 'debugger';
    return Number.isFinite(this.target.speed) ? 'onlooker' : 'nobody';
  }

  private get savable(): Origin {
    if (!this.origin) throw new Error('this session has kept no journal');
    return this.origin;
  }

  private fail(error: InputError): void {
    this.options.log.error(error.message);
    // A server goes on without that output; a run ends early, so its other outputs are cut too.
    if (!this.options.interactive) this.abandon();
    this.failed.emit(error);
  }

  private get outputPaths(): string[] {
    const serial = this.bridge.endpoints.flatMap((endpoint) =>
      endpoint.kind === 'file' ? endpoint.path : [],
    );
    return [...serial, ...this.recordings.map(({ path }) => path)];
  }
}

/** Opens a session, or closes it and throws. */
export async function opened(session: Session, hurry?: Promise<unknown>): Promise<Session> {
  try {
    await session.open(hurry);
    if (session.isOpen) return session;
    throw new InputError('stopped while an output had no reader');
  } catch (error) {
    await session.close(hurry);
    throw error;
  }
}

export async function openSession(options: SessionOptions): Promise<Session> {
  return opened(await Session.load(options));
}
