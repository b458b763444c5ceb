import { Signal } from '../support/signal.js';
import type { Core } from './core.js';
import type { Cpu } from './cpu/cpu.js';
import { Priority } from './interrupts.js';
import type { Pts } from './pts/pts.js';
import type { ResetSequence } from './reset.js';

/** What the machine did between two boundaries. `mark` is nothing: it stopped before a marked instruction. */
export type Step = 'instruction' | 'interrupt' | 'pts' | 'wait' | 'mark';

export interface ExecutedInstruction {
  pc: number;
  /** Where the PC went. */
  next: number;
  /** The state at which it began. */
  began: number;
}

const NMI = 15;

/** Decides at each boundary what comes next: instructions, an interrupt's entry, a PTS cycle, or sleep. */
export class Sequencer {
  /** After each instruction, with one reused object. While this is observed the machine runs more slowly. */
  readonly executed = new Signal<Readonly<ExecutedInstruction>>();
  private readonly lastExecuted: ExecutedInstruction = { pc: 0, next: 0, began: 0 };

  constructor(
    private readonly core: Core,
    private readonly cpu: Cpu,
    private readonly pts: Pts,
    private readonly reset: ResetSequence,
  ) {}

  /** Unless `singly`, instructions run on up to the next event, or `until`. */
  readonly advance = (until: number, singly: boolean): Step => {
    const { scheduler, interrupts, power } = this.core;
    const { mode } = power.state;
    const { psw, held } = this.cpu.state;
    const requests = interrupts.requests(psw);
    let step: Step = 'wait';
    if (mode === 'running') {
      const acknowledged = requests === 0 || held ? 0 : interrupts.acknowledged(psw);
      // A request that has to wait gets its turn after one instruction.
      step = acknowledged === 0 ? this.execute(until, singly || requests !== 0) : this.serve(acknowledged);
    } else if (mode === 'idle' && requests !== 0) step = this.serve(requests);
    else scheduler.wait(until);
    this.settle();
    return step;
  };

  private execute(until: number, singly: boolean): Step {
    const { lastExecuted, cpu } = this;
    const { scheduler } = this.core;
    const traced = this.executed.observed;
    if (traced) {
      lastExecuted.pc = cpu.state.pc;
      lastExecuted.began = scheduler.now;
    }
    scheduler.beginSlice(singly ? scheduler.now : until);
    if (!cpu.run()) {
      scheduler.endSlice();
      return 'mark';
    }
    if (traced) {
      lastExecuted.next = cpu.state.pc;
      this.executed.emit(lastExecuted);
    }
    return 'instruction';
  }

  /** A PTS cycle ends idle mode as an interrupt does. After either, one instruction always runs. */
  private serve(requests: number): Step {
    const { interrupts, power, reporter, scheduler } = this.core;
    const priority = 31 - Math.clz32(requests);
    const began = scheduler.now;
    power.wake();
    this.cpu.state.held = true;
    if (priority >= Priority.FirstPts && priority !== Priority.Nmi) {
      this.pts.cycle(priority - Priority.FirstPts);
      return 'pts';
    }
    const interrupt = priority === Priority.Nmi ? NMI : priority;
    const endOfPts = interrupts.takeVector(interrupt);
    if (reporter.events.observed) {
      const name = interrupts.nameOf(interrupt);
      reporter.event('interrupt', name, `${endOfPts ? 'end-of-PTS interrupt' : 'interrupt'} ${name}`);
    }
    this.cpu.enterInterrupt(interrupt);
    reporter.meter?.entered(interrupt, began, endOfPts);
    return 'interrupt';
  }

  /** At every boundary, all that was due has happened. */
  settle(): void {
    const { scheduler, power } = this.core;
    scheduler.ringDue();
    while (power.state.resetDue !== undefined) this.reset.begin(power.state.resetDue);
  }
}
