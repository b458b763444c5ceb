import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StateKeeper } from '../../src/chip/state.js';
import { PackedSnapshot } from '../../src/debug/packed-snapshot.js';

const leaf = fc.oneof(
  fc.constantFrom(undefined, null, NaN, Infinity, -Infinity, -0, 0, -1, -2, true, false, '', '\ud800'),
  fc.double(),
  fc.string(),
  fc.int32Array({ minLength: 2, maxLength: 3 }),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    leaf,
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom('a', 'b', '-1'), tie('value'), { noNullPrototype: true }),
  ),
}));

test('any plain data comes back exactly, whatever it was packed against', () => {
  const snapshot = fc.record(
    { units: fc.array(value, { minLength: 3, maxLength: 4 }), pages: fc.constant([]) },
    { noNullPrototype: true },
  );
  fc.assert(
    fc.property(fc.array(snapshot), (snapshots) => {
      const packed: PackedSnapshot[] = [];
      for (const each of snapshots) packed.push(new PackedSnapshot(each, packed.at(-1)));
      expect(packed.map((each) => each.unpack())).toStrictEqual(snapshots);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a few changes take little room, and many make a new base for the next', () => {
  const keeper = new StateKeeper();
  const memory = keeper.keepMemory(0x10000);
  const changes = [() => 0, () => (memory[5] = 1), () => memory.fill(2, 0, 0x4000), () => (memory[9] = 3)];
  const packed: PackedSnapshot[] = [];
  for (const change of changes) {
    change();
    packed.push(new PackedSnapshot(keeper.save(), packed.at(-1)));
  }
  expect(packed.map(({ bytes }) => bytes < 100)).toEqual([false, true, false, true]);
  const restored = packed.map((each) => {
    keeper.restore(each.unpack());
    return [memory[5], memory[9]].join();
  });
  expect(restored).toEqual(['0,0', '1,0', '2,2', '2,3']);
});
