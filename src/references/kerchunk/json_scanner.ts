import { LimitError, MetadataError } from "../../errors.ts";

const MAX_VALUE_LENGTH = 64 * 2 ** 20;
const [QUOTE, COMMA, COLON, BACKSLASH] = [0x22, 0x2c, 0x3a, 0x5c];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

/** Takes the members of an object, each value as its JSON text, which is not yet checked. */
export interface MemberVisitor {
  member(name: string, json: string): void;
  /** For a member whose value is an object: a visitor to take it member by member instead. */
  enter?(name: string): MemberVisitor | undefined;
}

/** Cuts a JSON object into its members as its text arrives, holding one member at a time. */
export class JsonScanner {
  readonly #key: string;
  readonly #visitors: MemberVisitor[];
  #expects: "object" | "first member" | "member" | "comma" | "nothing" = "object";
  #text = "";
  #position = 0;
  #dropped = 0;
  /** A member that was cut is scanned again only at twice the length, so time stays linear. */
  #awaitedLength = 0;
  #lastName: string | undefined;

  constructor(key: string, visitor: MemberVisitor) {
    this.#key = key;
    this.#visitors = [visitor];
  }

  write(text: string): void {
    this.#text += text;
    if (this.#text.length >= this.#awaitedLength) this.#scan();
  }

  end(): void {
    this.#scan();
    if (this.#expects !== "nothing") throw this.#error("the file ends too early");
  }

  #scan(): void {
    while (this.#step());
    this.#dropped += this.#position;
    this.#text = this.#text.slice(this.#position);
    this.#position = 0;
    this.#awaitedLength = Math.min(2 * this.#text.length, MAX_VALUE_LENGTH + 1);
    if (this.#text.length <= MAX_VALUE_LENGTH) return;
    const { message } = this.#error(`a value is longer than ${MAX_VALUE_LENGTH} characters`);
    throw new LimitError(message, { key: this.#key });
  }

  /** False when more text is needed. */
  #step(): boolean {
    this.#position = this.#skipSpace(this.#position);
    if (this.#position === this.#text.length) return false;
    const code = this.#text.charCodeAt(this.#position);
    const expects = this.#expects;
    if (code === QUOTE && (expects === "member" || expects === "first member")) {
      return this.#member();
    }
    if (code === COMMA && expects === "comma") this.#expects = "member";
    else if (code === OPEN_OBJECT && expects === "object") this.#expects = "first member";
    else if (code === CLOSE_OBJECT && (expects === "comma" || expects === "first member")) {
      this.#visitors.pop();
      this.#expects = this.#visitors.length > 0 ? "comma" : "nothing";
    } else {
      throw this.#unexpected(
        expects === "nothing" ? "the end" : expects === "object" ? "a JSON object" : `a ${expects}`,
      );
    }
    this.#position++;
    return true;
  }

  #member(): boolean {
    const text = this.#text;
    const nameEnd = this.#endOfString(this.#position);
    const colon = this.#skipSpace(nameEnd);
    const start = this.#skipSpace(colon + 1);
    if (start >= text.length) return false;
    if (text.charCodeAt(colon) !== COLON) throw this.#unexpected("a name and a colon");
    const name = this.#name(text.slice(this.#position, nameEnd));
    const visitor = this.#visitors[this.#visitors.length - 1];
    const inner = text.charCodeAt(start) === OPEN_OBJECT && visitor.enter?.(name);
    if (inner) {
      this.#visitors.push(inner);
      this.#position = start;
      this.#expects = "object";
      return true;
    }
    const end = this.#endOfValue(start);
    if (end >= text.length) return false;
    visitor.member(name, text.slice(start, end).trimEnd());
    this.#lastName = name;
    this.#position = end;
    this.#expects = "comma";
    return true;
  }

  #name(json: string): string {
    try {
      return JSON.parse(json);
    } catch {
      throw this.#unexpected("a name");
    }
  }

  #skipSpace(position: number): number {
    for (; position < this.#text.length; position++) {
      const code = this.#text.charCodeAt(position);
      if (code !== 0x20 && code !== 0x0a && code !== 0x0d && code !== 0x09) break;
    }
    return position;
  }

  /** The position after the string that opens at `start`, or the end of the text. */
  #endOfString(start: number): number {
    const text = this.#text;
    for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
      let escapes = 0;
      while (text.charCodeAt(end - 1 - escapes) === BACKSLASH) escapes++;
      if (escapes % 2 === 0) return end + 1;
    }
    return text.length;
  }

  /** The position of the comma or bracket after a value, or the end of the text. */
  #endOfValue(position: number): number {
    const text = this.#text;
    for (let depth = 0; position < text.length; position++) {
      const code = text.charCodeAt(position);
      if (code === QUOTE) position = this.#endOfString(position) - 1;
      else if (code === OPEN_LIST || code === OPEN_OBJECT) depth++;
      else if (
        code === CLOSE_LIST || code === CLOSE_OBJECT ? depth-- === 0 : code === COMMA && depth === 0
      ) {
        break;
      }
    }
    return position;
  }

  #unexpected(expected: string): MetadataError {
    const received = this.#text.slice(this.#position, this.#position + 40);
    return this.#error(`expected ${expected}, received ${JSON.stringify(received)}`);
  }

  #error(cause: string): MetadataError {
    const after = this.#lastName === undefined ? "" : `, after ${JSON.stringify(this.#lastName)}`;
    return new MetadataError(
      `Cannot read "${this.#key}" at character ${this.#dropped + this.#position}${after}: ${cause}`,
      { key: this.#key },
    );
  }
}
