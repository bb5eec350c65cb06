import type { ReactNode } from "react";

/** An error as a sentence. Shows nothing without one. */
export function Alert({ children }: { children?: ReactNode }) {
  return children ? (
    <p className="notice error" role="alert">
      {children}
    </p>
  ) : null;
}

export function Busy({ children }: { children: ReactNode }) {
  return (
    <p className="notice busy" role="status">
      {children}
    </p>
  );
}
