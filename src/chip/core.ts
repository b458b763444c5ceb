import type { BusParts } from './bus/bus-parts.js';
import { Bus } from './bus/bus.js';
import { BusController } from './bus/controller.js';
import { MemoryMap } from './bus/memory-map.js';
import type { ExternalRegion } from './bus/regions.js';
import { Interrupts } from './interrupts.js';
import { Pins } from './pins/pins.js';
import { Power } from './power.js';
import type { ResetCause } from './power.js';
import { Reporter } from './reporter.js';
import { Scheduler } from './scheduler.js';
import { SfrFile } from './sfr/sfr-file.js';
import { StateKeeper } from './state.js';
import type { Variant } from './variants.js';

/** What the CPU, the PTS and every peripheral are built on. */
export interface Core extends BusParts {
  readonly memoryMap: MemoryMap;
  readonly controller: BusController;
  readonly interrupts: Interrupts;
  readonly power: Power;
}

export interface Peripheral {
  /** As a reset begins, once the SFRs hold their reset values; and again as it ends, if the board drew it out. */
  reset(cause: ResetCause): void;
  /** As RESET# rises, once the CCBs are loaded. */
  leaveReset?(): void;
}

export function createCore(
  variant: Variant,
  regions: readonly ExternalRegion[],
  vref: number,
  pc: () => number,
): Core {
  const keeper = new StateKeeper();
  const scheduler = new Scheduler(keeper);
  const reporter = new Reporter(pc);
  const bus = new Bus(variant, reporter, scheduler, keeper);
  const sfrs = new SfrFile(variant, bus, scheduler, reporter);
  const pins = new Pins(variant, vref, keeper);
  const parts = { variant, keeper, scheduler, reporter, bus, sfrs, pins };
  const memoryMap = new MemoryMap(parts, regions, pc);
  const controller = new BusController(parts, memoryMap);
  const interrupts = new Interrupts(variant, sfrs, scheduler, reporter, keeper);
  const power = new Power(scheduler, memoryMap, reporter, keeper);
  return { ...parts, memoryMap, controller, interrupts, power };
}
