// The bus's messages, over one WebSocket that comes back by itself.

import { useEffect, useEffectEvent } from "react";
import { API } from "./api.ts";

const RETRY_MS = 1000;
/** A topic that one component drops is often taken up by the next. */
const LINGER_MS = 500;

interface Subscription {
  topic: string;
  listener: (message: never, topic: string) => void;
}

const subscriptions = new Set<Subscription>();
const sent = new Set<string>();
let socket: WebSocket | null = null;
let timer: ReturnType<typeof setTimeout> | undefined;

const wanted = () => new Set([...subscriptions].map(({ topic }) => topic));

/** `eeg` also delivers `eeg.p1`. Returns the function that ends the subscription. */
export function subscribe<Message>(topic: string, listener: (message: Message, topic: string) => void): () => void {
  const subscription = { topic, listener };
  subscriptions.add(subscription);
  catchUp();
  return () => {
    subscriptions.delete(subscription);
    later(LINGER_MS);
  };
}

/** The listener may change at every render. A null topic subscribes to nothing. */
export function useTopic<Message>(topic: string | null, listener: (message: Message, topic: string) => void): void {
  const hear = useEffectEvent(listener);
  useEffect(() => (topic === null ? undefined : subscribe<Message>(topic, (...heard) => hear(...heard))), [topic]);
}

function later(delay: number): void {
  clearTimeout(timer);
  timer = setTimeout(() => {
    // Only a new connection sheds a topic, and the gateway should not go on sending what nobody reads.
    const topics = wanted();
    if ([...sent].some((topic) => !topics.has(topic))) disconnect();
    catchUp();
  }, delay);
}

function catchUp(): void {
  const topics = [...wanted()].filter((topic) => !sent.has(topic));
  if (topics.length === 0) return;
  socket ??= connect();
  if (socket.readyState !== WebSocket.OPEN) return;
  socket.send(JSON.stringify({ op: "subscribe", topics }));
  for (const topic of topics) sent.add(topic);
}

function connect(): WebSocket {
  const opened = new WebSocket(`${location.origin.replace(/^http/, "ws")}${API}/ws`);
  opened.addEventListener("open", catchUp);
  opened.addEventListener("message", ({ data }) => {
    const { op, topic, message } = JSON.parse(data);
    if (op !== "message") return;
    for (const subscription of subscriptions) {
      if (`${topic}.`.startsWith(`${subscription.topic}.`)) subscription.listener(message as never, topic);
    }
  });
  opened.addEventListener("close", () => {
    if (socket !== opened) return;
    disconnect();
    later(RETRY_MS);
  });
  return opened;
}

function disconnect(): void {
  socket?.close();
  socket = null;
  sent.clear();
}
