/** Builds typed expressions from typed parts. Problems have no place here; the checker adds it. */
import { converter } from '../core/convert.ts';
import { fail, quoted } from '../core/errors.ts';
import { parseIsoTime } from '../core/iso.ts';
import { isNested, sameType, type DataType } from '../core/types.ts';
import type { Zone } from '../core/zone.ts';
import { literalValue, type Expression, type Literal } from './expression.ts';
import { matchSignature, type Argument, type FunctionDefinition } from './signature.ts';

interface Typed {
  readonly kind: 'aggregate';
  readonly type: DataType;
}

export const argumentOf = ({ kind, type }: Expression<Typed>): Argument => ({ type, literal: kind === 'literal' });

/** Converts a value that is known to be convertible. A literal time with no offset is in `zone`. */
export function coerce<Leaf extends Typed = never>(
  value: Expression<Leaf>,
  type: DataType,
  options: { lenient?: boolean; zone?: Zone } = {},
): Expression<Leaf> {
  const { lenient = false, zone } = options;
  if (sameType(value.type, type)) return value;
  if (value.kind !== 'literal' || isNested(type) || type.kind === 'bytes') {
    return { kind: 'cast', type, args: [value], lenient };
  }
  return convertLiteral(value, type, lenient, zone);
}

function convertLiteral(literal: Literal, type: DataType, lenient: boolean, zone?: Zone): Literal {
  if (type.kind === 'time' && literal.text !== null && literal.type.kind === 'string') {
    const time = parseIsoTime(literal.text, zone);
    if (time === undefined && !lenient) {
      fail('type', `${quoted(literal.text)} is not a time`, { hint: "write ISO 8601, such as '2024-05-01 09:30'" });
    }
    return { kind: 'literal', type, text: time === undefined ? null : String(time) };
  }
  const converted = converter(literal.type, type, lenient ? 'null' : 'error')?.(literalValue(literal)) ?? null;
  return { kind: 'literal', type, text: converted === null ? null : `${converted as string | number | boolean}` };
}

/** The call, or undefined if no signature takes these arguments. */
export function resolveCall<Leaf extends Typed = never>(
  definition: FunctionDefinition,
  args: readonly Expression<Leaf>[],
  convert: (index: number, type: DataType) => Expression<Leaf> = (index, type) => coerce(args[index], type),
): Expression<Leaf> | undefined {
  const given = args.map(argumentOf);
  for (const [overload, signature] of definition.signatures.entries()) {
    const match = matchSignature(signature, given);
    if (!match) continue;
    const converted = match.parameters.map((type, index) => convert(index, type));
    return { kind: 'call', type: match.result, args: converted, name: definition.name, overload };
  }
  return undefined;
}
