// Prints decisions over WebSocket. Runs in Node 22 or later; the same lines work in a page (see --allow-origin).
// Usage: node decisions.mjs [ws://127.0.0.1:8300 [TOKEN]]

const [gateway = "ws://127.0.0.1:8300", token = ""] = process.argv.slice(2);
const socket = new WebSocket(`${gateway}/api/v1/ws?token=${token}`);

socket.onopen = () => socket.send(JSON.stringify({ op: "subscribe", topics: ["decision"] }));
socket.onerror = () => console.error(`Cannot connect to ${gateway}. Check the address and the token.`);
socket.onmessage = ({ data }) => {
  const { op, message, error } = JSON.parse(data);
  if (op === "subscribed") console.log("Waiting for decisions...");
  if (op === "error") console.error(error);
  if (op === "message" && message.item !== null) console.log(`Item ${message.item}`);
};
