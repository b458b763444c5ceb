// Measures the emulator and the server beside their yardsticks. Name sections to run only those.
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus, devNull } from 'node:os';
import { fileURLToPath } from 'node:url';
import { motor } from './motor.js';
import { pacing } from './pacing.js';
import { panel } from './panel.js';
import { parts } from './parts.js';
import { PRESENT, commandOf, firstRelease } from './release.js';
import { attach, startServer } from './remote.js';
import { serial } from './serial.js';
import { median, milliseconds, repeat } from './statistics.js';
import { timing } from './timing.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const ALU = path('firmware/alu.a96');
const MIXED = path('firmware/mixed.a96');
const IDLE = path('firmware/idle.a96');
const POLLING = path('firmware/polling.a96');
const POLLING_BOARD = path('firmware/polling.yaml');
const DRIVE = path('../examples/sine-drive.a96');
const ECHO = path('../examples/pts-uart.a96');
const STATES_PER_MINUTE = 60 * 8e6;
const ROUNDS = Number(process.env.ROUNDS ?? 15);

// Reading certificates would make a bare Node look slow to start.
delete process.env.NODE_EXTRA_CA_CERTS;

const serveWith = (root, ...args) => [commandOf(root), 'serve', '--port', '0', ...args];
const serve = (...args) => serveWith(PRESENT, ...args);
const millions = (rate) => `${(rate / 1e6).toFixed(0)} M/s`;
const percent = (ratio) => `${(100 * ratio).toFixed(0)}%`;
const report = (work, figure, target) =>
  console.log(`${work.padEnd(36)} ${figure.padEnd(62)} target: ${target}`);

async function attached(args, work) {
  const server = await startServer(args);
  try {
    return await work(await attach(server.port), server);
  } finally {
    await server.stop();
  }
}

/** `work` gets a function that runs one round of `file`, or of `avr8js`. `more` has a build's `root`, or `coverage`. */
async function headless(file, work, board, more = {}) {
  const workload = file === 'avr8js' ? file : JSON.stringify({ root: PRESENT, file, board, ...more });
  const child = fork(path('headless.js'), [workload]);
  const answer = async () => (await once(child, 'message'))[0];
  try {
    await answer();
    return await work(() => child.send('round') && answer());
  } finally {
    child.kill();
  }
}

/** The medians of two measurements and of their ratio. Taking turns evens out what else the host is doing. */
async function inTurns(ours, theirs) {
  const rounds = await repeat(ROUNDS, async () => [await ours(), await theirs()]);
  const of = (pick) => median(rounds.map(pick));
  return { ours: of(([a]) => a), theirs: of(([, b]) => b), ratio: of(([a, b]) => a / b) };
}

const rateOf = (round) => async () => (await round()).rate;
const paceOf = (round) => async () => (await round()).pace;

async function emulation() {
  for (const [work, file, target] of [
    ['ALU loop', ALU, '4 x'],
    ['Mixed code', MIXED, '2.5 x'],
  ]) {
    const { ours, theirs, ratio } = await headless('avr8js', (peer) =>
      headless(file, (round) => inTurns(rateOf(round), rateOf(peer))),
    );
    report(work, `${ratio.toFixed(2)} x avr8js (${millions(ours)} to ${millions(theirs)})`, target);
  }
  for (const [work, file, target, board] of [
    ['Polling drive in an 8-bit EPROM', POLLING, '2 x', POLLING_BOARD],
    ['Sine drive, bare', DRIVE, '1.5 x'],
    ['Idle between 1 kHz interrupts', IDLE, '1 x'],
  ]) {
    const beside = (released) => headless(file, (round) => inTurns(paceOf(round), paceOf(released)), board);
    const { ours, theirs, ratio } = await headless(file, beside, board, { root: firstRelease() });
    const paces = `${ours.toFixed(0)} to ${theirs.toFixed(0)} x real time`;
    report(work, `${ratio.toFixed(2)} x the first release (${paces})`, target);
  }
  const { ratio } = await headless(MIXED, (plain) =>
    headless(MIXED, (counted) => inTurns(paceOf(plain), paceOf(counted)), undefined, { coverage: true }),
  );
  report('Coverage of mixed code', `${ratio.toFixed(2)} times as long`, '1.3');
}

async function setIdleTriggers(gdb) {
  for (let i = 0; i < 100; i++) {
    for (const packet of [`Z0,${(0x5000 + 4 * i).toString(16)},1`, `Z2,${(0x8000 + 4 * i).toString(16)},2`]) {
      if ((await gdb.request(packet)) !== 'OK') throw new Error(`${packet} was refused`);
    }
  }
}

/** `work` gets a function that gives the instructions a second under a debugger. */
function debugged(root, file, work) {
  return attached(serveWith(root, file), async (gdb) => {
    await setIdleTriggers(gdb);
    await gdb.runFor(1000);
    return work(async () => {
      const before = await gdb.progress();
      const elapsed = await milliseconds(() => gdb.runFor(300));
      return ((await gdb.progress()).instructions - before.instructions) / (elapsed / 1000);
    });
  });
}

async function debugging() {
  for (const [name, file] of Object.entries({ mixed: MIXED, drive: DRIVE })) {
    const [bare, released] = await debugged(PRESENT, file, async (rate) => [
      await headless(file, (round) => inTurns(rate, async () => (await round()).wallRate)),
      await debugged(firstRelease(), file, (theirs) => inTurns(rate, theirs)),
    ]);
    const figure = `${percent(bare.ratio)} of the headless rate; ${released.ratio.toFixed(2)} x the first release`;
    report(`History, 200 triggers: ${name}`, figure, '80%; 1 x');
  }
}

async function stepping() {
  const steps = 4000;
  const perSecond = (gdb) => async () =>
    Math.round(steps / ((await milliseconds(() => repeat(steps, () => gdb.request('vCont;s:1')))) / 1000));
  const { ours, theirs, ratio } = await attached([path('empty-stub.js')], (stub) =>
    attached(serve(MIXED), (gdb) => inTurns(perSecond(gdb), perSecond(stub))),
  );
  report('RSP single steps', `${percent(ratio)} of an empty stub (${ours} to ${theirs} a second)`, '70%');
}

async function latency() {
  const spread = (times) => `${median(times).toFixed(1)} ms, at worst ${Math.max(...times).toFixed(1)} ms`;
  const afterAMinute = (root, work) =>
    attached(serveWith(root, DRIVE), async (gdb) => {
      while ((await gdb.progress()).states < STATES_PER_MINUTE) await gdb.runFor(200);
      return work(async () => [await gdb.runFor(50), await milliseconds(() => gdb.request('bs'))]);
    });
  const rounds = await afterAMinute(PRESENT, (ours) =>
    afterAMinute(firstRelease(), (theirs) => repeat(101, async () => [await ours(), await theirs()])),
  );
  [
    ['Ctrl-C at full speed', '20 ms'],
    ['reverse-stepi after a minute', '50 ms'],
  ].forEach(([work, target], index) => {
    const [ours, theirs] = [0, 1].map((build) => spread(rounds.map((round) => round[build][index])));
    report(work, `${ours}; first release ${theirs}`, target);
  });
}

async function start() {
  async function untilListening() {
    let server;
    const elapsed = await milliseconds(async () => (server = await startServer(serve(DRIVE))));
    await server.stop();
    return elapsed;
  }
  const bare = () => milliseconds(() => execFileSync(process.execPath, ['-e', '0']));
  const { ours, theirs, ratio } = await inTurns(untilListening, bare);
  const figure = `${ratio.toFixed(1)} x node -e 0 (${ours.toFixed(0)} to ${theirs.toFixed(0)} ms)`;
  report('Start to listening', figure, '4 x');
}

/** The highest resident size in each of the spans of seconds, under a debugger and with input that never ends. */
function peaks(root, args, spans) {
  return attached(serveWith(root, ...args), async (gdb, { child, megabytes }) => {
    const text = 'The quick brown fox. '.repeat(1000);
    const feed = () => child.stdin.write(text, (error) => error || feed());
    child.stdin.on('error', () => child.stdin.destroy());
    child.stdout.resume();
    feed();
    const results = [];
    for (const span of spans) {
      results.push(Math.max(...(await repeat(span, () => gdb.runFor(1000).then(megabytes)))).toFixed(0));
    }
    return results.join(', ');
  });
}

async function memory() {
  const stream = [ECHO, '--serial', 'stdio,tx=P2.0,rx=P2.1,baud=9600', '--speed', 'max', '--vcd', devNull];
  // A minute is long enough for history to reach its limit.
  for (const [work, args, minutes] of [
    ['Memory: history', [DRIVE], [1, 2]],
    ['Memory: history, VCD, serial', stream, [1, 5, 10]],
  ]) {
    const spans = minutes.map((end, index) => 60 * (end - (minutes[index - 1] ?? 0)));
    const ours = await peaks(PRESENT, args, spans);
    const released = await peaks(firstRelease(), args, spans);
    const figure = `${ours} MB by minute ${minutes.join(', ')}; first release ${released}`;
    report(work, figure, 'the first release, and level');
  }
}

const SECTIONS = {
  emulation,
  parts: () => parts({ report, headless, inTurns }),
  motor: () => motor({ report, headless, inTurns }),
  timing: () => timing(report),
  panel: () => panel(report),
  debugging,
  stepping,
  latency,
  start,
  serial: () => serial(report),
  pacing: () => pacing(report),
  memory,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
if (!chosen.every((name) => Object.hasOwn(SECTIONS, name))) {
  console.error(`The sections are: ${Object.keys(SECTIONS).join(' ')}`);
  process.exit(2);
}
console.log(`Node ${process.versions.node}, ${cpus().length} x ${cpus()[0].model}`);
for (const name of chosen) await SECTIONS[name]();
