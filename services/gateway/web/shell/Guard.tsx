import { Component, type ReactNode } from "react";
import { Alert } from "../lib/notices.tsx";

/** A fault in one page leaves the rest of the console, and its button that stops the run, working. */
export class Guard extends Component<{ children: ReactNode }, { fault?: Error }> {
  state: { fault?: Error } = {};

  static getDerivedStateFromError(fault: Error) {
    return { fault };
  }

  render() {
    const { fault } = this.state;
    if (!fault) return this.props.children;
    return (
      <div className="page">
        <Alert>This page cannot be shown ({fault.message}). Reload it; a run goes on meanwhile.</Alert>
      </div>
    );
  }
}
