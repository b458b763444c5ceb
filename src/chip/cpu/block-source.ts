/**
 * Writes a run of instructions as one JavaScript function: the interpreter's stages, with every operand a constant.
 * It says nothing of what an instruction means, but calls the same `compute` and `jump`, which V8 then inlines.
 */
import { LOWEST_WINDOWED, WINDOW_BITS, WSR_ADDRESS } from '../../isa/windows.js';
import { Address, Attention, Size } from '../bus/access.js';
import { Graph, Way, placeOf } from '../bus/queue-graph.js';
import { Stage, Target } from './microcode.js';
import type { Microcode } from './microcode.js';
import { LONG } from './ralu.js';
import type { RegisterSize } from './ralu.js';

/** The names that the source expects to be given. */
export const BLOCK_PARAMETERS = ['cpu', 'scheduler', 'tally', 'codes'];

const ACCESSORS: Readonly<Record<RegisterSize, string>> = {
  [Size.Byte]: 'Uint8',
  [Size.Word]: 'Uint16',
  [LONG]: 'Int32',
};

const WINDOW = `((bytes[${WSR_ADDRESS}] & ${WINDOW_BITS}) << 8)`;

/** The test of `Bus.read` and `Bus.write`, for the address in `at`. */
function needsAttention(size: Size, on: Attention): string {
  return `((attention.getUint16(at, true) & ${on & size}) | (at & ${size >> 15})) !== 0`;
}

/** Sets `sfr` as `Bus.attendedRead` would. Calling it here lets V8 learn which SFR each instruction reaches. */
function hasShortCut(table: string, size: Size): string {
  const isUnwatched = `(attention.getUint16(at, true) & ${Attention.Watched}) === 0`;
  return `at < ${Address.Otprom} && ${isUnwatched} && (sfr = ${table}[2 * at + ${size >> 15}]) !== undefined`;
}

const RING_DUE = 'scheduler.remaining > 0 || scheduler.ringDue()';

function readBus(address: string, size: Size): string {
  const plain = `words.get${ACCESSORS[size]}(at, true)`;
  const attended = `${hasShortCut('sfrReads', size)} ? (${RING_DUE}, sfr()) : bus.readArea(at, ${size})`;
  return `(at = ${address}, ${needsAttention(size, Attention.OnRead)} ? ${attended} : ${plain})`;
}

function resolve(register: number, window: string): string {
  return register < LOWEST_WINDOWED ? `${register}` : `windows[${window} | ${register}]`;
}

function read(plain: number, register: number, size: RegisterSize): string {
  if (plain) return `words.get${ACCESSORS[size]}(${register}, true)`;
  return size === LONG ? `cpu.readRegister(${register}, ${size})` : readBus(resolve(register, WINDOW), size);
}

function writeBus(address: string, size: Size, value: string): string {
  const plain = `words.set${ACCESSORS[size]}(at, ${value}, true);`;
  const masked = `(${value}) & ${size}`;
  const attended =
    `if (${hasShortCut('sfrWrites', size)}) { ${RING_DUE}; sfr(${masked}, ${size}); }` +
    ` else bus.writeArea(at, ${size}, ${masked});`;
  return `at = ${address}; if (${needsAttention(size, Attention.OnWrite)}) { ${attended} } else ${plain}`;
}

function write(plain: number, register: number, size: RegisterSize, value: string): string {
  if (plain) return `words.set${ACCESSORS[size]}(${register}, ${value}, true);`;
  if (size === LONG) return `cpu.writeRegister(window | ${register}, ${size}, ${value});`;
  return writeBus(resolve(register, 'window'), size, value);
}

function writeResult({ stages, destination, destinationSize, size }: Microcode): string {
  if (stages & Stage.WritesSource) return writeBus('address', size, 'result');
  if (!(stages & Stage.WritesDestination)) return '';
  return write(stages & Stage.PlainDestination, destination, destinationSize, 'result');
}

/** Pays an instruction's time. In external memory that begins with the likeliest case of `BusController.take`. */
function payTime({ address, length, states, external }: Microcode): string[] {
  const pay = (more: string): string => `scheduler.remaining = (scheduler.remaining - ${more}) | 0;`;
  if (!external) return [`scheduler.remaining -= ${states};`];
  return [
    `way = controller.situation & ${Graph.RowMask}; now = scheduler.now;`,
    `if (ways[way + ${Way.Place}] === ${placeOf(length, address)} && ways[way + ${Way.Gap}] === now - timing.cpuAt) {`,
    `delay = ways[way + ${Way.Delay}]; ${pay(`delay - ${states}`)}`,
    `controller.situation = ways[way + ${Way.To}]; timing.cpuAt = now + ((delay + ${length}) | 0);`,
    `} else { controller.take(${address}, ${length}); ${pay(`${states}`)} }`,
  ];
}

function locateSource({ stages, source, pointer, memoryStates }: Microcode): string[] {
  if (stages & Stage.Direct) return [`address = ${resolve(source, WINDOW)};`];
  if (!(stages & Stage.Pointer)) return [`address = ${source};`];
  return [
    `address = (${read(stages & Stage.PlainPointer, pointer, Size.Word)} + ${source}) & 0xffff;`,
    `if (attention.getUint8(address) & ${Attention.MemoryController}) scheduler.remaining -= ${memoryStates};`,
  ];
}

function readSource({ stages, source, sourceSize }: Microcode): string {
  if (!(stages & Stage.ReadsSource)) return 'address';
  return stages & Stage.Direct
    ? read(stages & Stage.PlainSource, source, sourceSize)
    : readBus('address', sourceSize & Size.Word);
}

/** Ends the function after `count` instructions of this round. Constants need no type feedback, so V8 keeps its code. */
function leave({ protects }: Microcode, count: number, pc: string): string {
  return `{ pc = ${pc}; held = ${protects}; count = ${count}; break; }`;
}

function takeJump(code: Microcode, count: number, start: number, tallied: boolean): string[] {
  const mayLoop = code.source === start;
  return [
    `if (target !== ${Target.None}) {`,
    `${code.external ? '' : 'if (controller.isExternal(target)) '}controller.reload(target);`,
    tallied ? `jumps[${code.address}] += weight;` : '',
    mayLoop
      ? `if (target === ${start} && scheduler.remaining > 0) { state.pc = target; rounds += ${count}; continue; }`
      : '',
    `${leave(code, count, 'target')} }`,
  ];
}

function instruction(
  code: Microcode,
  index: number,
  codes: readonly Microcode[],
  tallied: boolean,
): string[] {
  const { stages } = code;
  const count = index + 1;
  const call = (name: string, left: string): string => `${name}${index}(cpu, ${left}, source, code${index})`;
  return [
    `// ${code.mnemonic} ${code.selector}`,
    Math.max(code.destination, code.pointer) >= LOWEST_WINDOWED ? `window = ${WINDOW};` : '',
    ...payTime(code),
    ...locateSource(code),
    `source = ${readSource(code)};`,
    `result = ${stages & Stage.ReadsLeft ? read(stages & Stage.PlainLeft, code.left, code.leftSize) : 0};`,
    code.compute ? `result = ${call('compute', 'result')};` : '',
    code.jump ? `target = ${call('jump', 'result')};` : '',
    writeResult(code),
    stages & Stage.AutoIncrement ? write(0, code.pointer, Size.Word, `address + ${code.stride}`) : '',
    tallied ? `runs[${code.address}] += weight;` : '',
    ...(code.jump ? takeJump(code, count, codes[0].address, tallied) : []),
    `${count === codes.length ? '' : 'if (scheduler.remaining <= 0) '}${leave(code, count, `${code.next}`)}`,
    `state.pc = ${code.next};`,
  ];
}

/**
 * The body of a function that returns the block's own. That one runs until a jump leaves it, or its end, or the end
 * of the slice, and returns how many instructions it ran. Only numbers and the table's mnemonics go into a source.
 * Its comments hold what the meanings read of the microcode, so that equal sources do equal things.
 */
export function blockSource(codes: readonly Microcode[], tallied: boolean): string {
  return [
    'const { state, bus, controller, windows } = cpu, { bytes, words, attentionWords: attention } = bus;',
    'const { state: timing, ways } = controller, { sfrReads, sfrWrites } = bus;',
    tallied ? 'const { runs, jumps } = tally;' : '',
    ...codes.map(
      ({ stages, source, pointer, destination }, i) =>
        `const code${i} = codes[${i}], { compute: compute${i}, jump: jump${i} } = code${i};` +
        ` // ${stages} ${source} ${pointer} ${destination}`,
    ),
    `return function at${codes[0].address.toString(16)}() {`,
    'let window = 0, way, delay, now, sfr, at, address, source, result, target, pc, held, count, rounds = 0;',
    tallied ? 'const { weight } = tally;' : '',
    'for (;;) {',
    ...codes.flatMap((code, index) => instruction(code, index, codes, tallied)),
    '}',
    'state.pc = pc; state.held = held;',
    'return rounds + count; };',
  ].join('\n');
}
