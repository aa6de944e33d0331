import { remember } from "../../../base/collections.js";
import { modbusConnection } from "../../../modbus/connection.js";
import { transactionOf, withTransaction } from "../../../modbus/protocol.js";
import type { StreamEnd, StreamPeer } from "../../../net/stream.js";
import type { SerialQueue } from "../../../time/serial-queue.js";

/** Beyond this the server has stopped answering, and the oldest requests are forgotten. */
const MOST_UNANSWERED = 1024;

export type Reply = (response: Uint8Array) => void;

/** Carries the requests of all clients over one connection. It numbers them anew, as two may use the same transaction ID. */
export class Gateway {
  private readonly unanswered = new Map<number, Reply>();
  private server: StreamPeer | undefined;
  private transaction = 0;

  constructor(private readonly queue: SerialQueue) {}

  /** While there is no connection, a request is lost. */
  forward(request: Uint8Array, reply: Reply): void {
    const original = transactionOf(request);
    const restore: Reply = (response) => reply(withTransaction(response, original));
    this.transaction = (this.transaction + 1) & 0xffff;
    remember(this.unanswered, this.transaction, restore, MOST_UNANSWERED);
    this.server?.write(withTransaction(request, this.transaction));
  }

  connect(server: StreamPeer): StreamEnd {
    this.server = server;
    this.unanswered.clear();
    return modbusConnection(server, this.queue, (response) => {
      const reply = this.unanswered.get(transactionOf(response));
      this.unanswered.delete(transactionOf(response));
      reply?.(response);
    });
  }
}
