const BITS = 4;
const FAN = 1 << BITS;

/** A multiset of codes that can find its k-th smallest. It is wide and shallow, since changes outnumber questions. */
export class CountTree {
  total = 0;
  /** How often each code occurs. */
  readonly counts: Int32Array;
  /** From the leaves up; each count is the sum of `FAN` below it. */
  private readonly levels: Int32Array[] = [];

  constructor(codes: number) {
    for (let size = codes + 1; ; size = (size >> BITS) + 1) {
      this.levels.push(new Int32Array(size));
      if (size <= FAN) break;
    }
    this.counts = this.levels[0];
  }

  change(code: number, by: number): void {
    const { levels } = this;
    this.total += by;
    for (let level = 0; level < levels.length; level++, code >>= BITS) levels[level][code] += by;
  }

  /** The code at position `k`, from 0, in ascending order. */
  select(k: number): number {
    let at = 0;
    for (let level = this.levels.length - 1; level >= 0; level--) {
      const counts = this.levels[level];
      for (at <<= BITS; k >= counts[at]; at++) k -= counts[at];
    }
    return at;
  }

  /** How many codes are less than this one. */
  below(code: number): number {
    let sum = 0;
    for (let level = 0; level < this.levels.length; level++, code >>= BITS) {
      const counts = this.levels[level];
      for (let at = code & -FAN; at < code; at++) sum += counts[at];
    }
    return sum;
  }
}
