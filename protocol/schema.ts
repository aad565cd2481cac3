// The protocol as JSON Schema, for clients in other languages.
import { z } from 'zod';
import { messageSchemas, PROTOCOL_VERSION } from './messages.js';
import { answerSchemas, requestSchema } from './requests.js';

/** A schema that accepts any message or request. Messages may have fields that it does not list; requests may not. */
export function protocolJsonSchema(): Record<string, unknown> {
  const named = {
    Message: z.union(Object.values(messageSchemas)),
    Request: requestSchema,
    ...Object.fromEntries(Object.entries(answerSchemas).map(([type, schema]) => [`${type}Answer`, schema])),
  };
  const convert = (schema: z.ZodType): object => ({
    ...z.toJSONSchema(schema, { io: 'input' }),
    $schema: undefined,
  });
  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: `Refit's protocol, version ${PROTOCOL_VERSION}`,
    anyOf: [{ $ref: '#/$defs/Message' }, { $ref: '#/$defs/Request' }],
    $defs: Object.fromEntries(Object.entries(named).map(([name, schema]) => [name, convert(schema)])),
  };
}
