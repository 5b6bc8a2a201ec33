/** Walks one XML part of a workbook, without holding all of it. */
import { SaxesParser } from 'saxes';
import type { Archive } from '../zip.ts';

export interface Visitor {
  /** Names come without their namespace prefix. */
  open?(name: string, attributes: Readonly<Record<string, string | undefined>>): void;
  text?(text: string): void;
  close?(name: string): void;
}

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Yields after each chunk, so that the caller can pass on what the visitor has gathered. */
export async function* walking(archive: Archive, part: string, visitor: Visitor): AsyncGenerator<void> {
  const parser = new SaxesParser({ position: false, xmlns: false as const });
  parser.on('opentag', ({ name, attributes }) => visitor.open?.(local(name), attributes));
  parser.on('text', (text) => visitor.text?.(text));
  parser.on('cdata', (text) => visitor.text?.(text));
  parser.on('closetag', ({ name }) => visitor.close?.(local(name)));
  const decoder = new TextDecoder();
  for await (const chunk of archive.read(part)) {
    parser.write(decoder.decode(chunk, { stream: true }));
    yield;
  }
  parser.close();
}

/** A part that the workbook does not have is empty. */
export async function walk(archive: Archive, part: string, visitor: Visitor): Promise<void> {
  if (!archive.names.includes(part)) return;
  const steps = walking(archive, part, visitor);
  while (!(await steps.next()).done);
}

/** Gathers a cell's text from its runs, leaving out the phonetic guides of Japanese. */
export class RichText {
  private value = '';
  private inText = false;
  private inGuide = false;

  open(name: string): void {
    if (name === 'rPh') this.inGuide = true;
    this.inText = (name === 't' || name === 'v') && !this.inGuide;
  }

  text(text: string): void {
    if (this.inText) this.value += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.inGuide = false;
    this.inText = false;
  }

  take(): string {
    const { value } = this;
    this.value = '';
    return value.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}
