import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PackedLines } from '../../src/debug/packed-lines.js';

test('packed lines come back whole, in any order, while more are added', () => {
  const line = (index) => (index % 97 === 0 ? '' : `[${index},"Drehzahl ü 速度"]`);
  const lines = new PackedLines();
  for (let index = 0; index < 2000; index++) {
    expect(lines.add(line(index))).toBe(index);
    const earlier = ((index * 7919) % 2003) % (index + 1);
    expect([lines.at(index), lines.at(earlier)]).toEqual([line(index), line(earlier)]);
  }
});

test('lines keep their indexes while the oldest are forgotten and the latest are cut off', () => {
  const round = fc.record({ added: fc.nat(700), cut: fc.nat(600), forgotten: fc.nat(400) });
  fc.assert(
    fc.property(fc.array(round, { maxLength: 6 }), (rounds) => {
      const lines = new PackedLines();
      const all: string[] = [];
      let first = 0;
      rounds.forEach(({ added, cut, forgotten }, turn) => {
        for (let i = 0; i < added; i++) all.push(`ü ${turn} ${lines.add(`ü ${turn} ${all.length}`)}`);
        const end = Math.max(first, all.length - cut);
        expect(lines.cut(end)).toEqual(all.splice(end));
        first = Math.min(end, first + forgotten);
        lines.forget(first);
        expect(lines.length).toBe(end);
        expect(all.slice(first).map((_, offset) => lines.at(first + offset))).toEqual(all.slice(first));
      });
    }),
    { seed: 1 },
  );
});
