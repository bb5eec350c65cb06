import { BusClock, localTime } from "./clock.ts";
import type { Report } from "./protocol.ts";

const FIRST_PROBES = 8;
const PROBE_EVERY_MS = 1000;
const RECONNECT_MS = 1000;

type Incoming =
  | { op: "subscribed" }
  | { op: "clock"; id: number; time: number }
  | { op: "message"; topic: string; message: unknown }
  | { op: "error"; error: string };

interface Subscription {
  topic: string;
  listener: (message: unknown) => void;
}

interface Events {
  opened(): void;
  closed(): void;
  refused(error: string): void;
}

/** The bus as a page sees it, through the gateway's WebSocket. It reconnects by itself. */
export class Connection {
  /** Subscribed, and the clock is set. */
  open = false;
  readonly clock = new BusClock();
  private readonly events: Events;
  private readonly subscriptions = new Set<Subscription>();
  private socket: WebSocket | null = null;
  private subscribed = false;
  private answeredProbes = 0;
  private probe = { id: 0, sent: 0 };

  constructor(events: Events) {
    this.events = events;
    this.connect();
    setInterval(() => this.sendProbe(), PROBE_EVERY_MS);
  }

  /** Returns the function that ends the subscription. */
  subscribe<Message>(topic: string, listener: (message: Message) => void): () => void {
    const subscription = { topic, listener: listener as Subscription["listener"] };
    this.subscriptions.add(subscription);
    this.sendTopics();
    return () => this.subscriptions.delete(subscription);
  }

  publish(message: Report): void {
    this.send({ op: "publish", message });
  }

  private connect(): void {
    const scheme = location.protocol === "https:" ? "wss" : "ws";
    this.socket = new WebSocket(`${scheme}://${location.host}/api/v1/ws`);
    this.socket.addEventListener("open", () => {
      this.sendTopics();
      this.sendProbe();
    });
    this.socket.addEventListener("message", (event) => this.receive(JSON.parse(event.data)));
    this.socket.addEventListener("close", () => {
      this.open = this.subscribed = false;
      this.answeredProbes = 0;
      this.events.closed();
      setTimeout(() => this.connect(), RECONNECT_MS);
    });
  }

  private receive(incoming: Incoming): void {
    switch (incoming.op) {
      case "message":
        for (const { topic, listener } of this.subscriptions) {
          if (`${incoming.topic}.`.startsWith(`${topic}.`)) listener(incoming.message);
        }
        break;
      case "clock":
        if (incoming.id !== this.probe.id) break;
        this.clock.add(this.probe.sent, incoming.time, localTime());
        if (++this.answeredProbes < FIRST_PROBES) this.sendProbe();
        break;
      case "subscribed":
        this.subscribed = true;
        break;
      case "error":
        this.events.refused(incoming.error);
        break;
    }
    if (!this.open && this.subscribed && this.answeredProbes >= FIRST_PROBES) {
      this.open = true;
      this.events.opened();
    }
  }

  private sendTopics(): void {
    const topics = new Set([...this.subscriptions].map(({ topic }) => topic));
    this.send({ op: "subscribe", topics: [...topics] });
  }

  private sendProbe(): void {
    this.probe = { id: this.probe.id + 1, sent: localTime() };
    this.send({ op: "clock", id: this.probe.id });
  }

  private send(request: object): void {
    if (this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(request));
  }
}
