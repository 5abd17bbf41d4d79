import { useEffect, useState } from 'react';
import { windowMessageOf } from '../state/store.ts';

export interface Answer<T> {
  /** The last answer; it stays while the next is on its way, so nothing flickers. */
  value?: T;
  error?: string;
  waiting: boolean;
}

/** Asks again whenever `key` changes, and drops answers that come too late. */
export function useAnswer<T>(key: string, ask: () => Promise<T>): Answer<T> {
  const [answer, setAnswer] = useState<{ key?: string; value?: T; error?: string }>({});
  // biome-ignore lint/correctness/useExhaustiveDependencies: the key stands for all that `ask` reads
  useEffect(() => {
    let current = true;
    ask().then(
      (value) => current && setAnswer({ key, value }),
      (error) => current && setAnswer({ key, error: windowMessageOf(error) }),
    );
    return () => {
      current = false;
    };
  }, [key]);
  return { value: answer.value, error: answer.error, waiting: answer.key !== key };
}
