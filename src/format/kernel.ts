import { compileFunction } from 'node:vm';
import { type Field, INDEX_FIELD } from './fields.js';
import { isBig, SCALARS } from './scalars.js';

type Factory = (numbers: Float64Array, values: readonly unknown[]) => unknown;

const MOST_CACHED = 512;
const factories = new Map<string, Factory>();

/**
 * Builds a function for one record layout from the field table, so that its loop has constant offsets, touches only
 * the fields asked for, and stays monomorphic however many formats the process reads.
 *
 * The source is made of this library's own words and of integers. Whatever else a file or a caller supplies goes
 * through `number` or `value` and is passed in as data, so files with the same layout also share optimised code.
 */
export class Kernel {
  readonly #numbers: number[] = [];
  readonly #values: unknown[] = [];

  /** The name of a local that holds this number. */
  number(value: number): string {
    return `n${this.#numbers.push(value) - 1}`;
  }

  /** The name of a local that holds this value. */
  value(value: unknown): string {
    return `v${this.#values.push(value) - 1}`;
  }

  constant(value: number | bigint): string {
    return typeof value === 'number' ? this.number(value) : this.value(value);
  }

  /** The stored value of a field in the record that starts at `at` in `view`. */
  stored(field: Field, element: number | string = 0): string {
    if (field === INDEX_FIELD) return '(run.indices === undefined ? run.firstIndex + i : run.indices[i])';
    const whole = `view.get${SCALARS[field.type].accessor}(${positionOf(field, element)}, true)`;
    return field.bits ? `(${whole} >> ${field.bits[0]} & ${2 ** field.bits[1] - 1})` : whole;
  }

  /** The value that a user reads. */
  read(field: Field, element: number | string = 0): string {
    const stored = this.stored(field, element);
    const conversion = field.conversions?.[Number(element)];
    if (!conversion) return stored;
    const { scale, offset, noData } = conversion;
    const number = isBig(field.type) ? `Number(${stored})` : stored;
    const scaled =
      scale === 1 && offset === 0 ? number : `(${number} * ${this.number(scale)} + ${this.number(offset)})`;
    return noData === undefined ? scaled : `(${stored} === ${this.constant(noData)} ? NaN : ${scaled})`;
  }

  /** A statement for each value that a user reads from a field. */
  eachElement(field: Field, statement: (value: string, element: number | string) => string): string {
    return repeat(field, (element) => statement(this.read(field, element), element));
  }

  compile<Compiled>(name: string, parameters: string, body: string): Compiled {
    const locals = [
      ...this.#numbers.map((_, i) => `const n${i} = numbers[${i}];`),
      ...this.#values.map((_, i) => `const v${i} = values[${i}];`),
    ];
    const source = `'use strict'; return function ${name}(${parameters}) {\n${locals.join(' ')}\n${body}\n};`;
    let factory = factories.get(source);
    if (!factory) {
      if (factories.size === MOST_CACHED) factories.clear();
      // Not `new Function`, which hardened deployments turn off.
      factory = compileFunction(source, ['numbers', 'values'], { filename: `lasmap:${name}` }) as Factory;
      factories.set(source, factory);
    }
    return factory(Float64Array.from(this.#numbers), this.#values) as Compiled;
  }
}

/** Where a field's value is, in the record that starts at the variable `record`. */
export function positionOf(field: Field, element: number | string = 0, record = 'at'): string {
  const { size } = SCALARS[field.type];
  if (typeof element === 'number') return `${record} + ${field.at + element * size}`;
  return `${record} + ${field.at} + ${element} * ${size}`;
}

/** A loop over the records of `run`, in which `body` sees `view`, `at` and `i`. */
export function eachRecord(recordLength: number, body: string): string {
  return `const view = run.view, count = run.count | 0;
    for (let i = 0, at = run.at | 0; i < count; i++, at += ${recordLength}) {
      ${body}
    }`;
}

/** Code for each value of a field. Only plain bytes come in long arrays, and those get a loop. */
export function repeat(field: Field, statement: (element: number | string) => string): string {
  const length = field.length ?? 1;
  if (length > 4) return `for (let e = 0; e < ${length}; e++) { ${statement('e')} }`;
  return Array.from({ length }, (_, element) => statement(element)).join('\n');
}
