// The kinds of value that a setting can have, each with the message for a wrong one.
import { z } from 'zod';

export const oneOf = <const Name extends string>(names: readonly Name[]): z.ZodEnum<{ [Key in Name]: Key }> =>
  z.enum(names, `must be one of ${names.join(', ')}`);
export const someText = z.string('must be text').min(1, 'must not be empty');
export const trueOrFalse = z.boolean('must be true or false');
export const numberBetween = (least: number, most: number): z.ZodNumber => {
  const message = `must be a number from ${least} to ${most}`;
  return z.number(message).min(least, message).max(most, message);
};
export const wholeNumber = (least: number, most: number): z.ZodNumber =>
  numberBetween(least, most).int('must be a whole number');
export const lowerCase = (value: unknown): unknown =>
  typeof value === 'string' ? value.toLowerCase() : value;
