import protobuf from "protobufjs";
import { Refusal } from "@/lib/platform/core/errors";

// The fields of OTLP that Ratchet reads, by their numbers on the wire. The decoder skips the others.
const { root } = protobuf.parse(`
  syntax = "proto3";
  message TraceRequest { repeated ResourceSpans resourceSpans = 1; }
  message ResourceSpans { Resource resource = 1; repeated ScopeSpans scopeSpans = 2; }
  message Resource { repeated KeyValue attributes = 1; }
  message ScopeSpans { Scope scope = 1; repeated Span spans = 2; }
  message Scope { string name = 1; }
  message Span {
    bytes traceId = 1; bytes spanId = 2; bytes parentSpanId = 4; string name = 5; int32 kind = 6;
    fixed64 startTimeUnixNano = 7; fixed64 endTimeUnixNano = 8;
    repeated KeyValue attributes = 9; uint32 droppedAttributesCount = 10;
    repeated Event events = 11; Status status = 15; fixed32 flags = 16;
  }
  message Event { fixed64 timeUnixNano = 1; string name = 2; repeated KeyValue attributes = 3; }
  message LogsRequest { repeated ResourceLogs resourceLogs = 1; }
  message ResourceLogs { Resource resource = 1; repeated ScopeLogs scopeLogs = 2; }
  message ScopeLogs { repeated LogRecord logRecords = 2; }
  message LogRecord {
    fixed64 timeUnixNano = 1; AnyValue body = 5; repeated KeyValue attributes = 6;
    bytes traceId = 9; bytes spanId = 10; fixed64 observedTimeUnixNano = 11; string eventName = 12;
  }
  message MetricsRequest {}
  message Status { string message = 2; int32 code = 3; }
  message KeyValue { string key = 1; AnyValue value = 2; }
  message AnyValue {
    oneof value {
      string stringValue = 1; bool boolValue = 2; int64 intValue = 3; double doubleValue = 4;
      Values arrayValue = 5; KeyValues kvlistValue = 6; bytes bytesValue = 7;
    }
  }
  message Values { repeated AnyValue values = 1; }
  message KeyValues { repeated KeyValue values = 1; }

  message Answer { PartialSuccess partialSuccess = 1; }
  message PartialSuccess { int64 rejected = 1; string errorMessage = 2; }
  message Failure { int32 code = 1; string message = 2; }
`);

const REQUESTS = { trace: "TraceRequest", logs: "LogsRequest", metrics: "MetricsRequest" };

export type Signal = keyof typeof REQUESTS;

/** Gives the request in the form of OTLP's JSON, so that one reader serves both encodings. */
export function decodeRequest(bytes: Uint8Array, signal: Signal = "trace"): unknown {
  const type = root.lookupType(REQUESTS[signal]);
  try {
    return type.toObject(type.decode(bytes), { longs: String, bytes: String });
  } catch (error) {
    throw new Refusal(
      "invalid",
      `The body is not an OTLP ${signal} request in protobuf: ${(error as Error).message}`,
    );
  }
}

export function encodeReply(type: "Answer" | "Failure", message: object): Uint8Array<ArrayBuffer> {
  return new Uint8Array(root.lookupType(type).encode(message).finish());
}
