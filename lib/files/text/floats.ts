/** Plain decimal numbers from bytes to the nearest double, with no string made. */

const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Digits with perhaps a minus sign and a `mark`, to `out[row]`. False for any other text. */
export function quickFloat(
  bytes: Buffer,
  start: number,
  end: number,
  mark: number,
  out: Float64Array,
  row: number,
): boolean {
  const first = bytes[start] === 45 ? start + 1 : start;
  // The digits that a double holds exactly, and those that follow.
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let point = -1;
  for (let at = first; at < end; at++) {
    const digit = bytes[at] - 48;
    if (digit >>> 0 > 9) {
      if (bytes[at] !== mark || point >= 0 || at === first) return false;
      point = at;
    } else if (head < 9e14) {
      head = head * 10 + digit;
    } else {
      tail = tail * 10 + digit;
      tailDigits++;
    }
  }
  if (first >= end) return false;
  const places = point < 0 ? 0 : end - point - 1;
  let value = NaN;
  if (places < POWERS.length && tailDigits <= 6) {
    // With no tail both operands are exact, so the quotient is correctly rounded.
    value = tailDigits === 0 ? head / POWERS[places] : longQuotient(head, POWERS[tailDigits], tail, POWERS[places]);
  }
  if (Number.isNaN(value)) value = Number(bytes.toString('latin1', first, end).replace(',', '.'));
  out[row] = first === start ? value : -value;
  return true;
}

/** What rounding took from `a * b`, exactly, by Dekker's method. */
function productError(a: number, b: number): number {
  const aHigh = a * 134_217_729 - (a * 134_217_729 - a);
  const bHigh = b * 134_217_729 - (b * 134_217_729 - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** `(head * scale + tail) / divisor`, correctly rounded; or NaN if it is too near a tie to be sure of. */
function longQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const quotient = (head * scale) / divisor;
  const remainder = head * scale - quotient * divisor - productError(quotient, divisor);
  const correction = (remainder + (productError(head, scale) + tail)) / divisor;
  const doubt = quotient * 1e-24;
  const value = quotient + (correction + doubt);
  return value === quotient + (correction - doubt) ? value : NaN;
}
