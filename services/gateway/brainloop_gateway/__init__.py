"""The gateway service: REST, WebSocket and the web pages."""
