import { add, multiply, nearestInteger, remainder, subtract } from '../../core/arithmetic.ts';
import type { Integer } from '../../core/integers.ts';
import { on, type FunctionDefinition } from '../signature.ts';

const negate = (a: Integer): Integer => subtract(0, a);

export const ARITHMETIC: readonly FunctionDefinition[] = [
  {
    name: '+',
    summary: 'Adds. Integer arithmetic is exact, or the run fails.',
    signatures: [
      on('int, int -> int', add),
      on('float, float -> float', (a: number, b: number) => a + b),
      on('duration, duration -> duration', add),
      on('time, duration -> time', add),
      on('duration, time -> time', add),
    ],
    examples: [
      ['9007199254740992 + 1', '9007199254740993'],
      ["TIMESTAMP '2024-05-01' + 36h", '"2024-05-02T12:00:00Z"'],
    ],
  },
  {
    name: '-',
    summary: 'Subtracts or negates.',
    signatures: [
      on('int, int -> int', subtract),
      on('float, float -> float', (a: number, b: number) => a - b),
      on('duration, duration -> duration', subtract),
      on('time, duration -> time', subtract),
      on('time, time -> duration', subtract),
      on('int -> int', negate),
      on('float -> float', (a: number) => -a),
      on('duration -> duration', negate),
    ],
    examples: [
      ['1 - 2.5', '-1.5'],
      ["TIMESTAMP '2024-05-02 06:00' - TIMESTAMP '2024-05-01'", '"P1DT6H"'],
    ],
  },
  {
    name: '*',
    summary: 'Multiplies.',
    signatures: [
      on('int, int -> int', multiply),
      on('float, float -> float', (a: number, b: number) => a * b),
      on('duration, int -> duration', multiply),
      on('int, duration -> duration', multiply),
      on('duration, float -> duration', (a: Integer, b: number) => nearestInteger(Number(a) * b)),
      on('float, duration -> duration', (a: number, b: Integer) => nearestInteger(a * Number(b))),
    ],
    examples: [
      ['6 * 7', '42'],
      ['1h * 1.5', '"PT1H30M"'],
    ],
  },
  {
    name: '/',
    summary: 'Divides. Numbers give a float: Infinity, -Infinity or NaN on zero.',
    signatures: [
      on('float, float -> float', (a: number, b: number) => a / b),
      on('duration, duration -> float', (a: Integer, b: Integer) => Number(a) / Number(b)),
      on('duration, float -> duration', (a: Integer, b: number) => nearestInteger(Number(a) / b)),
    ],
    examples: [
      ['7 / 2', '3.5'],
      ['1 / 0', '"Infinity"'],
      ['36h / 1d', '1.5'],
    ],
  },
  {
    name: '%',
    aliases: ['MOD'],
    summary: 'The remainder, with the sign of the first number. Of integers, null on zero.',
    signatures: [
      on('int, int -> int', remainder),
      on('float, float -> float', (a: number, b: number) => a % b),
      on('duration, duration -> duration', remainder),
    ],
    examples: [
      ['-7 % 3', '-1'],
      ['7 % 0', 'null'],
    ],
  },
];
