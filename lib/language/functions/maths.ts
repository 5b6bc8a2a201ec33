import { exactly, roundHalfAway, subtract } from '../../core/arithmetic.ts';
import type { Integer } from '../../core/integers.ts';
import { on, type FunctionDefinition } from '../signature.ts';

function real(
  name: string,
  summary: string,
  evaluate: (x: number) => number,
  input: string,
  result: string,
): FunctionDefinition {
  return { name, summary, signatures: [on('float -> float', evaluate)], examples: [[`${name}(${input})`, result]] };
}

function whole(name: string, summary: string, evaluate: (x: number) => number, result: string): FunctionDefinition {
  const signatures = [on('int -> int', (x: Integer) => x), on('float -> float', evaluate)];
  return { name, summary, signatures, examples: [[`${name}(-1.5)`, result]] };
}

const absolute = (x: Integer): Integer => (x < 0 ? subtract(0, x) : x);

function roundFloat(x: number, digits: Integer = 0): number {
  const scale = 10 ** Math.abs(Number(digits));
  if (digits < 0) return Number.isFinite(scale) ? roundHalfAway(x / scale) * scale : x * 0;
  return Math.abs(x * scale) < 2 ** 53 ? roundHalfAway(x * scale) / scale : x;
}

function roundInteger(x: Integer, digits: Integer = 0): Integer {
  if (digits >= 0) return x;
  const unit = 10n ** BigInt(Math.min(20, -Number(digits)));
  return exactly(((BigInt(x) + (x < 0 ? -unit : unit) / 2n) / unit) * unit);
}

export const MATHS_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: 'ABS',
    summary: 'The size, without its sign.',
    signatures: [on('int -> int', absolute), on('float -> float', Math.abs), on('duration -> duration', absolute)],
    examples: [['ABS(-3)', '3']],
  },
  {
    name: 'SIGN',
    summary: '-1, 0 or 1.',
    signatures: [on('int -> int', (x: Integer) => Math.sign(Number(x))), on('float -> float', Math.sign)],
    examples: [['SIGN(-3)', '-1']],
  },
  {
    name: 'ROUND',
    summary: 'Rounds to a number of decimal places, by default none. Halves go away from zero.',
    signatures: [on('int, int? -> int', roundInteger), on('float, int? -> float', roundFloat)],
    examples: [
      ['ROUND(-2.5)', '-3.0'],
      ['ROUND(3.14159, 2)', '3.14'],
      ['ROUND(1250, -2)', '1300'],
    ],
  },
  whole('FLOOR', 'Rounds down.', Math.floor, '-2.0'),
  { ...whole('CEIL', 'Rounds up.', Math.ceil, '-1.0'), aliases: ['CEILING'] },
  whole('TRUNC', 'Rounds towards zero.', Math.trunc, '-1.0'),
  {
    name: 'POWER',
    aliases: ['POW'],
    summary: 'The first number to the power of the second.',
    signatures: [on('float, float -> float', Math.pow)],
    examples: [['POWER(2, 10)', '1024.0']],
  },
  real('SQRT', 'The square root; NaN below zero.', Math.sqrt, '9', '3.0'),
  real('CBRT', 'The cube root.', Math.cbrt, '27', '3.0'),
  real('EXP', 'e to this power.', Math.exp, '0', '1.0'),
  real('LN', 'The natural logarithm; -Infinity at zero, and NaN below.', Math.log, '1', '0.0'),
  real('LOG1P', '`LN(1 + x)`, accurate near zero.', Math.log1p, '0', '0.0'),
  real('LOG2', 'The logarithm to base 2.', Math.log2, '8', '3.0'),
  real('LOG10', 'The logarithm to base 10.', Math.log10, '1000', '3.0'),
  {
    name: 'LOG',
    summary: 'The logarithm of the second number, to the base of the first. For one number, use `LN` or `LOG10`.',
    signatures: [on('float, float -> float', (base: number, x: number) => Math.log(x) / Math.log(base))],
    examples: [['LOG(2, 4)', '2.0']],
  },
  real('SIN', 'The sine of an angle in radians.', Math.sin, '0', '0.0'),
  real('COS', 'The cosine.', Math.cos, '0', '1.0'),
  real('TAN', 'The tangent.', Math.tan, '0', '0.0'),
  real('ASIN', 'The inverse sine, in radians.', Math.asin, '0', '0.0'),
  real('ACOS', 'The inverse cosine.', Math.acos, '1', '0.0'),
  real('ATAN', 'The inverse tangent.', Math.atan, '0', '0.0'),
  real('TANH', 'The hyperbolic tangent.', Math.tanh, '0', '0.0'),
  {
    name: 'ATAN2',
    summary: 'The angle of the point (x, y), given y first.',
    signatures: [on('float, float -> float', Math.atan2)],
    examples: [['ATAN2(0, 1)', '0.0']],
  },
  real('RADIANS', 'Degrees to radians.', (x) => (x / 180) * Math.PI, '180', '3.141592653589793'),
  real('DEGREES', 'Radians to degrees.', (x) => (x / Math.PI) * 180, 'PI()', '180.0'),
  { name: 'PI', summary: 'π.', signatures: [on('-> float', () => Math.PI)], examples: [['PI()', '3.141592653589793']] },
  {
    name: 'IS_NAN',
    aliases: ['ISNAN'],
    summary: 'Whether the number is NaN.',
    signatures: [on('float -> bool', Number.isNaN)],
    examples: [['IS_NAN(0 / 0)', 'true']],
  },
  {
    name: 'IS_FINITE',
    aliases: ['ISFINITE'],
    summary: 'Whether the number is neither NaN nor infinite.',
    signatures: [on('float -> bool', Number.isFinite)],
    examples: [['IS_FINITE(1 / 0)', 'false']],
  },
];
