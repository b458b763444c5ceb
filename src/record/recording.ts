import type { BoardSettings } from '../board/settings.js';
import type { Debugger } from '../debug/debugger.js';
import { openFileSink } from '../host/file-sink.js';
import type { FileKind } from '../host/file-sink.js';
import { Outlet } from '../host/outlet.js';
import type { OutletOwner } from '../host/outlet.js';
import { InputError, underName } from '../support/input-error.js';
import { formatSeconds, parseExactDuration } from '../support/time.js';
import { CoverageRecorder } from './coverage.js';
import { csvRecorder } from './csv.js';
import { RecordedValue } from './recorded-value.js';
import type { Recorder, Warn, Write } from './recorder.js';
import { traceRecorder } from './trace.js';
import { WaveformRecorder } from './waveforms.js';

const BATCH_CHARACTERS = 1 << 15;
/** So that a file can be followed while a paced chip writes little. */
const BATCH_MS = 200;
/** Each setting that means nothing without another. */
const NEEDS = [
  ['vcdSymbols', 'vcd'],
  ['vcdBus', 'vcd'],
  ['sample', 'csv'],
  ['every', 'csv'],
  ['csv', 'sample'],
] as const;
const FLAGS: Readonly<Record<string, string | undefined>> = {
  vcdSymbols: '--vcd-symbol',
  vcdBus: '--vcd-bus',
};

type CreateRecorder = (write: Write, warn: Warn) => Recorder;

/** A recorder and its file. The file is complete whenever the chip is halted. */
export class Recording {
  private readonly recorder: Recorder;
  private outlet: Outlet | undefined;
  private text: string = '';
  private readonly earlyWarnings: string[] = [];
  private warn: Warn = (text) => void this.earlyWarnings.push(text);
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly path: string,
    private readonly kind: FileKind,
    target: Debugger,
    create: CreateRecorder,
  ) {
    const write = (text: string): void => {
      this.text += text;
      if (this.text.length > BATCH_CHARACTERS) this.flush();
    };
    this.recorder = create(write, (text) => this.warn(`${path}: ${text}`));
    target.sliceEnded.subscribe(() => this.recorder.settle?.());
    target.stopped.subscribe(() => this.flush());
  }

  /** The caller closes the outlet, after `finish`. */
  async open(owner: OutletOwner): Promise<Outlet> {
    this.outlet = new Outlet(await openFileSink(this.path, this.kind, owner.log), owner);
    this.warn = (text) => owner.log.warn(text);
    this.earlyWarnings.forEach(this.warn);
    this.timer = setInterval(() => this.flush(), BATCH_MS).unref();
    return this.outlet;
  }

  finish(): void {
    clearInterval(this.timer);
    this.recorder.finish?.();
    this.flush();
  }

  private flush(): void {
    if (!this.outlet || this.text === '') return;
    this.outlet.write(Buffer.from(this.text));
    this.text = '';
  }
}

/** A setting as a flag or as a key: in the way that the user wrote `like`. */
function spelled({ nameOf }: BoardSettings, setting: string, like: string = setting): string {
  const written = nameOf?.(like) ?? '--';
  return written.startsWith('--') ? (FLAGS[setting] ?? `--${setting}`) : written.replace(like, setting);
}

export function createRecordings(target: Debugger, settings: BoardSettings): Recording[] {
  const { vcd, vcdSymbols = [], vcdBus = false, csv, sample = [], every = '1ms', trace, coverage } = settings;
  const { machine } = target;
  const isGiven = (setting: keyof BoardSettings): boolean => [settings[setting]].flat().some(Boolean);
  for (const [setting, needed] of NEEDS) {
    if (isGiven(setting) && !isGiven(needed))
      throw new InputError(`${spelled(settings, setting)} needs ${spelled(settings, needed, setting)}`);
  }
  const values = (setting: keyof BoardSettings, texts: readonly string[], warn: Warn): RecordedValue[] =>
    [...new Set(texts)].map((text) =>
      underName(`${spelled(settings, setting)} ${text}`, () => new RecordedValue(target, text, warn)),
    );
  const interval = (): number =>
    underName(spelled(settings, 'every'), () => {
      const states = parseExactDuration(every, machine.statesPerSecond);
      if (states >= 1 && Number.isFinite(states)) return states;
      throw new InputError(
        `it must be at least one state, which is ${formatSeconds(1 / machine.statesPerSecond)}`,
      );
    });
  const recording = (path: string | undefined, kind: FileKind, create: CreateRecorder): Recording[] =>
    path === undefined ? [] : [new Recording(path, kind, target, create)];
  return [
    ...recording(
      vcd,
      'series',
      (write, warn) => new WaveformRecorder(target, values('vcdSymbols', vcdSymbols, warn), vcdBus, write),
    ),
    ...recording(csv, 'series', (write, warn) =>
      csvRecorder(machine, values('sample', sample, warn), interval(), write),
    ),
    ...recording(trace, 'log', (write) => traceRecorder(target, write)),
    ...recording(coverage, 'report', (write) => new CoverageRecorder(target, write)),
  ];
}
