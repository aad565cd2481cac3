// The package's `refit-fpga/protocol` entry.
export { Client, type ClientOptions, connect } from './client.js';
export {
  type Diagnostic,
  type Message,
  type MessageOf,
  messageSchemas,
  type Outcome,
  parseMessage,
  PROTOCOL_VERSION,
} from './messages.js';
