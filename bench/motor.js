// What a drive part costs: each firmware with its motor, in turns with the same firmware on a bare chip.
import { fileURLToPath } from 'node:url';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const example = (name) => [path(`../examples/${name}.a96`), path(`../examples/${name}.board.yaml`)];
const SINE = example('sine-drive');

export async function motor({ report, headless, inTurns }) {
  const paceOf = (round) => async () => (await round()).pace;
  for (const [work, [file, board], target] of [
    ['Sine drive with its motor', SINE, '55%'],
    ['Speed loop, 1024-line encoder', example('speed-loop'), 'none'],
    ['Idle, with a motor at rest', [path('firmware/idle.a96'), SINE[1]], '95%'],
  ]) {
    const beside = (bare) => headless(file, (round) => inTurns(paceOf(round), paceOf(bare)), board);
    const { ours, ratio } = await headless(file, beside);
    report(work, `${(100 * ratio).toFixed(0)}% of the bare rate (${ours.toFixed(0)} x real time)`, target);
  }
}
