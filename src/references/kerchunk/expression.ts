// The part of Jinja's expressions that kerchunk files use, compiled to closures. Nothing is eval'd.
import { formatBraces, formatPercent, integer, OPERATORS, TemplateError, text } from "./values.ts";
import type { Scope, Value } from "./values.ts";

export type Expression = (scope: Scope) => Value;

const TOKEN = /\s*(\d+|[A-Za-z_]\w*|'[^'\\]*'|"[^"\\]*"|\*\*|\/\/|\S)/gy;
const NAME = /^[A-Za-z_]/;
/** Bounds both the depth of the parser and the work of one evaluation. */
const MAX_TOKENS = 256;
/** From the loosest to the tightest. All group from the left, as in Jinja. */
const PRECEDENCE = [["+", "-"], ["~"], ["*", "//", "%"], ["**"]];

class Parser {
  readonly #tokens: string[];

  constructor(source: string) {
    this.#tokens = Array.from(source.matchAll(TOKEN), (match) => match[1]);
    if (this.#tokens.length > MAX_TOKENS) throw new TemplateError("an expression is too long");
  }

  whole(): Expression {
    const expression = this.#binary();
    if (this.#tokens.length > 0) throw this.#unexpected();
    return expression;
  }

  #binary(level = 0): Expression {
    if (level === PRECEDENCE.length) return this.#filtered();
    let result = this.#binary(level + 1);
    while (PRECEDENCE[level].includes(this.#tokens[0])) {
      const operate = OPERATORS[this.#tokens.shift()!];
      const [left, right] = [result, this.#binary(level + 1)];
      result = (scope) => operate(left(scope), right(scope));
    }
    return result;
  }

  #filtered(): Expression {
    let result = this.#signed();
    while (this.#take("|")) {
      const input = result;
      if (this.#take("int")) result = (scope) => integer(input(scope));
      else if (this.#take("string")) result = (scope) => text(input(scope));
      else result = this.#format(input, formatPercent);
    }
    return result;
  }

  #signed(): Expression {
    if (this.#take("-")) {
      const operand = this.#signed();
      return (scope) => OPERATORS["-"](0, operand(scope));
    }
    const atom = this.#atom();
    return this.#take(".") ? this.#format(atom, formatBraces) : atom;
  }

  #format(pattern: Expression, format: typeof formatPercent): Expression {
    this.#expect("format");
    this.#expect("(");
    const values = this.#list(() => this.#binary());
    return (scope) => format(text(pattern(scope)), values.map((value) => value(scope)));
  }

  #atom(): Expression {
    if (this.#take("(")) {
      const items = this.#list(() => this.#binary());
      return items.length === 1 ? items[0] : (scope) => items.map((item) => item(scope));
    }
    const token = this.#tokens[0] ?? "";
    if (/^(\d|['"].)/s.test(token)) {
      this.#tokens.shift();
      const value = /^\d/.test(token) ? integer(token) : token.slice(1, -1);
      return () => value;
    }
    const name = this.#name();
    if (!this.#take("(")) return (scope) => lookUp(scope, name);
    const parameters = this.#list(() => {
      const parameter = this.#name();
      this.#expect("=");
      return [parameter, this.#binary()] as const;
    });
    return (scope) => {
      const template = lookUp(scope, name);
      if (typeof template !== "function") throw new TemplateError(`"${name}" cannot be called`);
      return template(new Map(parameters.map(([parameter, value]) => [parameter, value(scope)])));
    };
  }

  /** Items up to a closing parenthesis. */
  #list<T>(item: () => T): T[] {
    const items: T[] = [];
    while (!this.#take(")")) {
      if (items.length > 0) this.#expect(",");
      items.push(item());
    }
    return items;
  }

  #name(): string {
    if (!NAME.test(this.#tokens[0] ?? "")) throw this.#unexpected();
    return this.#tokens.shift()!;
  }

  #take(token: string): boolean {
    return this.#tokens[0] === token && this.#tokens.shift() === token;
  }

  #expect(token: string): void {
    if (!this.#take(token)) throw this.#unexpected();
  }

  #unexpected(): TemplateError {
    const [token] = this.#tokens;
    if (token === "/") return new TemplateError(`"/" does not give an integer: use "//"`);
    return new TemplateError(token ? `"${token}" is not expected` : "an expression ends too early");
  }
}

function lookUp(scope: Scope, name: string): Value {
  const value = scope.get(name);
  if (value === undefined) throw new TemplateError(`"${name}" is not defined`);
  return value;
}

export function compileExpression(source: string): Expression {
  return new Parser(source).whole();
}
