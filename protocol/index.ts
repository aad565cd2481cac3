// The package's `refit-fpga/protocol` entry.
export { Client, type ClientOptions, connect } from './client.js';
export { applyDelta, type Layout, type LayoutDelta } from './layout.js';
export {
  type Diagnostic,
  type Message,
  type MessageOf,
  messageSchemas,
  type ModuleFigures,
  type Outcome,
  parseMessage,
  PROTOCOL_VERSION,
  type Verification,
} from './messages.js';
export {
  type Answer,
  answerSchemas,
  type Request,
  RequestError,
  requestSchema,
  type Topic,
} from './requests.js';
export { protocolJsonSchema } from './schema.js';
