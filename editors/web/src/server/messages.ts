// What a worker answers to each thing that it is sent.

export type FromWorker = { messages: string[] } | { failure: string };
