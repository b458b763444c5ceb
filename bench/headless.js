// Runs one workload in a process of its own: `avr8js`, or firmware described in JSON. Each message asks for one round.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const ROUND_MS = 300;
/** Long enough for V8 to have optimised what it will. */
const WARM_UP_ROUNDS = 4;

/** Each workload is a function that runs a little, and returns the instructions and simulated seconds so far. */
async function avr8js() {
  const { CPU, avrInstruction } = await import('avr8js');
  // add r0,r1; eor r2,r0; sub r3,r2; and r4,r3; or r4,r0; inc r1; cp r0,r3; rjmp back
  const cpu = new CPU(Uint16Array.of(0x0c01, 0x2420, 0x1832, 0x2043, 0x2840, 0x9413, 0x1403, 0xcff8));
  const batch = 100_000;
  let instructions = 0;
  return () => {
    for (let i = 0; i < batch; i++) {
      avrInstruction(cpu);
      cpu.tick();
    }
    instructions += batch;
    return { instructions, seconds: cpu.cycles / 16e6 };
  };
}

/** `root` is the folder of a build. */
async function firmware({ root, file, board, coverage }) {
  const load = (module) => import(pathToFileURL(join(root, 'dist', module)).href);
  const { Debugger } = await load('debug/debugger.js');
  const { buildMachine, loadProgram } = await load('session/load.js');
  const settings = board ? (await load('board/board-file.js')).readBoardFile(board) : {};
  const program = loadProgram([file], settings, console);
  const machine = buildMachine(program, settings);
  const target = new Debugger(machine, program);
  if (coverage) new (await load('record/coverage.js')).CoverageRecorder(target, () => undefined);
  return async () => {
    await target.continue({ until: machine.now + 4_000_000 });
    return { instructions: machine.cpu.state.instructions, seconds: machine.seconds };
  };
}

const run = await (process.argv[2] === 'avr8js' ? avr8js() : firmware(JSON.parse(process.argv[2])));

/** `rate` and `pace` go by the processor's time, which other work on the host hardly changes. */
async function round() {
  const first = await run();
  const [start, usage] = [performance.now(), process.cpuUsage()];
  const used = () => Object.values(process.cpuUsage(usage)).reduce((sum, part) => sum + part) / 1e6;
  let last = first;
  while (used() < ROUND_MS / 1000) last = await run();
  const instructions = last.instructions - first.instructions;
  return {
    rate: instructions / used(),
    pace: (last.seconds - first.seconds) / used(),
    wallRate: instructions / ((performance.now() - start) / 1000),
  };
}

/** A virtual machine's cores differ in speed, so all that take turns use the same one, where there is `taskset`. */
function stayOnOneCore() {
  const taskset = (...args) =>
    spawnSync('taskset', ['-pc', ...args, String(process.pid)], { encoding: 'utf8' });
  const core = /(\d+)\s*$/.exec(taskset().stdout ?? '')?.[1];
  if (core !== undefined) taskset(core);
}

for (let i = 0; i < WARM_UP_ROUNDS; i++) await round();
stayOnOneCore();
process.on('message', async () => process.send(await round()));
process.send('warm');
