/** Text built as bytes. It spells numbers and times as core/format.ts does, with no string for the common ones. */
import { formatFloat } from '../core/format.ts';
import { DAY, formatDate, SECOND } from '../core/time.ts';

const CHUNK = 2 ** 20;
const [MINUS, POINT, ZERO, COLON, T, Z] = Buffer.from('-.0:TZ');
/** Enough for any number or time. */
const ROOM = 40;

export class ByteWriter {
  private readonly chunks: Uint8Array[] = [];
  private bytes = Buffer.allocUnsafeSlow(2 ** 12);
  private at = 0;
  private readonly dates = new Map<number, string>();

  finish(): Uint8Array[] {
    return [...this.chunks, this.bytes.subarray(0, this.at)];
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    this.at += this.bytes.write(text, this.at);
  }

  /** Bytes that are encoded already. */
  copy(source: Uint8Array): void {
    this.reserve(source.length);
    const { bytes, at } = this;
    if (source.length > 32) bytes.set(source, at);
    else for (let i = 0; i < source.length; i++) bytes[at + i] = source[i];
    this.at = at + source.length;
  }

  integer(value: number): void {
    this.reserve(ROOM);
    if (value < 0) this.bytes[this.at++] = MINUS;
    this.whole(Math.abs(value));
  }

  float(value: number): void {
    this.reserve(ROOM);
    const size = Math.abs(value);
    let scaled = Math.round(size * 1e4);
    // Up to 15 digits that give back this double are the shortest that do.
    if (!(size < 1e11) || scaled / 1e4 !== size) return this.ascii(formatFloat(value));
    if (value < 0) this.bytes[this.at++] = MINUS;
    const whole = Math.floor(scaled / 1e4);
    this.whole(whole);
    this.bytes[this.at++] = POINT;
    let places = 4;
    for (scaled -= whole * 1e4; places > 1 && scaled % 10 === 0; places--) scaled /= 10;
    this.digits(scaled, places);
  }

  time(micros: number): void {
    this.reserve(ROOM);
    const rest = ((micros % DAY) + DAY) % DAY;
    const day = Math.round((micros - rest) / DAY);
    if (!this.dates.has(day)) this.dates.set(day, formatDate(day));
    this.ascii(this.dates.get(day) as string);
    const seconds = Math.floor(rest / SECOND);
    const fraction = rest - seconds * SECOND;
    this.marked(T, seconds / 3600, 2);
    this.marked(COLON, (seconds % 3600) / 60, 2);
    this.marked(COLON, seconds % 60, 2);
    if (fraction % 1000 !== 0) this.marked(POINT, fraction, 6);
    else if (fraction !== 0) this.marked(POINT, fraction / 1000, 3);
    this.bytes[this.at++] = Z;
  }

  private ascii(text: string): void {
    const { bytes, at } = this;
    for (let i = 0; i < text.length; i++) bytes[at + i] = text.charCodeAt(i);
    this.at = at + text.length;
  }

  private whole(value: number): void {
    if (value >= 1e9) return this.ascii(String(value));
    let width = 1;
    for (let limit = 10; value >= limit; limit *= 10) width++;
    this.digits(value, width);
  }

  private marked(mark: number, value: number, width: number): void {
    this.bytes[this.at++] = mark;
    this.digits(value, width);
  }

  /** The whole part of a number below 2^31. */
  private digits(value: number, width: number): void {
    const { bytes, at } = this;
    for (let place = width - 1, rest = value | 0; place >= 0; place--, rest = (rest / 10) | 0)
      bytes[at + place] = ZERO + (rest % 10);
    this.at = at + width;
  }

  private reserve(size: number): void {
    if (this.at + size <= this.bytes.length) return;
    this.chunks.push(this.bytes.subarray(0, this.at));
    this.bytes = Buffer.allocUnsafeSlow(Math.max(CHUNK, size));
    this.at = 0;
  }
}
