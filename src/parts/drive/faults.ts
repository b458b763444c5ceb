/** What can go wrong. Each fault is declared once, for the board file's timetable and as a value that can be set. */
import { parseDuration } from '../../support/time.js';
import type { Board, PartValue } from '../part.js';
import { SWITCH_NAMES } from './inverter.js';
import type { Inverter } from './inverter.js';
import type { Plant } from './model/plant.js';
import { PHASES } from './model/vectors.js';
import type { Output } from './sensors/output.js';
import type { Entry } from './settings/entry.js';
import { LARGEST, TORQUE, VOLTAGE } from './settings/units.js';

type Setting = number | string;

export interface Fault {
  /** In the board file's `faults`, and as a value. */
  readonly key: string;
  readonly name: string;
  readonly value: Omit<PartValue, 'set'>;
  read(entry: Entry): Setting;
  /** Puts in force all the settings that hold now, oldest first. None means that all is well. */
  apply(settings: readonly Setting[]): void;
}

const NONE = 'none';
/** Why a drive may lack a fault. */
const NEEDS: Readonly<Record<string, string>> = {
  openBrake: 'the inverter has no brake',
  stuckSensor: 'the drive has no sensors',
};

function listed(names: readonly string[]): string {
  return names.length === 0 ? NONE : names.join(', ');
}

function bitsOf(all: readonly Setting[], chosen: readonly Setting[]): number {
  return all.reduce<number>((bits, item, index) => (chosen.includes(item) ? bits | (1 << index) : bits), 0);
}

function membersOf<Item>(all: readonly Item[], bits: number): Item[] {
  return all.filter((_, index) => (bits >> index) & 1);
}

function onOrOff(name: string, about: string, get: () => boolean, set: (isOn: boolean) => void): Fault {
  return {
    key: name,
    name,
    value: { about, bits: 1, range: [0, 1], show: 'switch', get: () => Number(get()) },
    read: (entry) => Number(entry.word('setting', ['true', 'false']) === 'true'),
    apply: (settings) => set(settings.at(-1) === 1),
  };
}

function oneOf(
  name: string,
  about: string,
  choices: readonly string[],
  get: () => string[],
  apply: Fault['apply'],
): Fault {
  const value = { about, choices: [NONE, ...choices], get: () => listed(get()) };
  return { key: name, name, value, read: (entry) => entry.word(`value of ${name}`, choices), apply };
}

export function declareFaults(
  plant: Plant,
  inverter: Inverter,
  outputs: readonly Output[],
  fullTorque: number,
): Fault[] {
  const { controls, spec } = plant;
  const phases = [1, 2, 3];
  const faults: (Fault | false)[] = [
    {
      key: 'torque',
      name: 'loadTorque',
      value: {
        about: "The load's constant torque, which keeps its direction",
        unit: 'Nm',
        range: [-LARGEST, LARGEST],
        scale: [-fullTorque, fullTorque],
        show: 'knob',
        get: () => controls.loadTorque,
      },
      read: (entry) => entry.signed(TORQUE),
      apply: (settings) => (controls.loadTorque = Number(settings.at(-1) ?? spec.load.torque)),
    },
    {
      key: 'supply',
      name: 'supply',
      value: {
        about: 'What feeds the DC link; lower it for a sag',
        unit: 'V',
        range: [0, LARGEST],
        scale: [0, Math.round(1.25 * spec.bus.supply)],
        show: 'knob',
        get: () => controls.supply,
      },
      read: (entry) => entry.zeroOrMore(VOLTAGE),
      apply: (settings) => (controls.supply = Number(settings.at(-1) ?? spec.bus.supply)),
    },
    onOrOff(
      'lockRotor',
      'Holds the shaft',
      () => controls.locked,
      (isOn) => (controls.locked = isOn),
    ),
    {
      key: 'openPhase',
      name: 'openPhase',
      value: {
        about: 'The phase whose wire is cut, or 0; two show as two digits',
        range: [0, PHASES],
        get: () => Number(membersOf(phases, controls.open).join('')),
      },
      read: (entry) => entry.count(PHASES),
      apply: (settings) =>
        (controls.open = bitsOf(
          phases,
          settings.map((phase) => Math.round(Number(phase))),
        )),
    },
    oneOf(
      'openSwitch',
      'The switch that no longer conducts; its diode still does',
      SWITCH_NAMES,
      () => membersOf(SWITCH_NAMES, controls.broken),
      (settings) => (controls.broken = bitsOf(SWITCH_NAMES, settings)),
    ),
    inverter.brakeGate !== undefined &&
      onOrOff(
        'openBrake',
        'The brake resistor has burnt out',
        () => controls.brakeBroken,
        (isOn) => (controls.brakeBroken = isOn),
      ),
    outputs.length > 0 &&
      oneOf(
        'stuckSensor',
        'The sensor, or the one output, that keeps what it last gave',
        [...new Set(outputs.flatMap(({ names }) => names))],
        () => outputs.filter(({ stuck }) => stuck).map(({ names }) => names[0]),
        (settings) => {
          for (const output of outputs) output.stick(output.names.some((name) => settings.includes(name)));
        },
      ),
  ];
  return faults.filter((fault) => fault !== false);
}

/** The key `faults`. `control` is given what puts the faults of a state in force. */
export function scheduleFaults(
  board: Board,
  entry: Entry,
  faults: readonly Fault[],
  control: (act: () => void) => void,
): void {
  const states = (time: Entry): number => time.read((text) => parseDuration(text, board.statesPerSecond));
  const timetable = entry
    .items()
    .flatMap((item) => {
      for (const [key, written] of item.entries()) {
        if (Object.hasOwn(NEEDS, key) && !faults.some((fault) => fault.key === key))
          written.refuse(NEEDS[key]);
      }
      const keys = item.keys('at', 'until', ...faults.map(({ key }) => key));
      const at = keys.at.given ? states(keys.at) : 0;
      const until = keys.until.given ? states(keys.until) : Infinity;
      if (until <= at) keys.until.refuse('it must be later than "at"');
      const named = faults.filter(({ key }) => keys[key].given);
      if (named.length === 0) item.refuse(`name a fault: ${faults.map(({ key }) => key).join(', ')}`);
      return named.map((fault) => ({ fault, at, until, setting: fault.read(keys[fault.key]) }));
    })
    .sort((a, b) => a.at - b.at);
  const times = [...new Set(timetable.flatMap(({ at, until }) => [at, until]))].sort((a, b) => a - b);

  const enforce = (now: number): void => {
    for (const fault of faults) {
      const own = timetable.filter((each) => each.fault === fault);
      if (!own.some(({ at, until }) => at === now || until === now)) continue;
      fault.apply(own.filter(({ at, until }) => at <= now && now < until).map(({ setting }) => setting));
    }
  };
  const play = (now: number): void => {
    control(() => enforce(now));
    alarm.at(times.find((time) => time > now) ?? Infinity);
  };
  const alarm = board.alarm(() => play(board.now));
  play(0);
}
