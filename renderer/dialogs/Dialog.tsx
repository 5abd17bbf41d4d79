import { type FormEvent, type ReactElement, type ReactNode, useEffect, useRef, useState } from 'react';
import { setApp, windowMessageOf } from '../state/store.ts';

interface DialogProps {
  title: string;
  /** Without one, changes take effect at once, and the dialog can only be closed. */
  action?: string;
  /** If it throws, the dialog stays open and shows why. */
  onSubmit?(): Promise<void> | void;
  children: ReactNode;
}

export function Dialog({ title, action, onSubmit, children }: DialogProps): ReactElement {
  const element = useRef<HTMLDialogElement>(null);
  const [problem, setProblem] = useState<string>();
  useEffect(() => element.current?.showModal(), []);

  async function submit(event: FormEvent): Promise<void> {
    event.preventDefault();
    try {
      await onSubmit?.();
      element.current?.close();
    } catch (error) {
      setProblem(windowMessageOf(error));
    }
  }

  return (
    <dialog ref={element} aria-labelledby="dialog-title" onClose={() => setApp({ dialog: undefined })}>
      <form onSubmit={submit}>
        <h2 id="dialog-title">{title}</h2>
        <div className="body">{children}</div>
        {problem && <p role="alert">{problem}</p>}
        <footer>
          {action && (
            <button type="button" onClick={() => element.current?.close()}>
              Cancel
            </button>
          )}
          <button type="submit" className="primary">
            {action ?? 'Close'}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
