import { useEffect, useState } from 'react';
import { windowMessageOf } from '../state/store.ts';

export interface Answer<T> {
  /** The last answer; it stays while the next is on its way, so nothing flickers. */
  value?: T;
  error?: string;
  waiting: boolean;
}

/**
 * Asks again whenever `key` changes, and drops answers that come too late. A change of `revision` asks again too, but
 * lets the answer on its way arrive first, so that a slow one is still seen while frames keep coming.
 */
export function useAnswer<T>(key: string, ask: () => Promise<T>, revision = 0): Answer<T> {
  const [answer, setAnswer] = useState<{ key?: string; asked?: number; value?: T; error?: string }>({});
  const [asked, setAsked] = useState(revision);
  if (asked !== revision && answer.key === key && answer.asked === asked) setAsked(revision);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the key stands for all that `ask` reads
  useEffect(() => {
    let current = true;
    ask().then(
      (value) => current && setAnswer({ key, asked, value }),
      (error) => current && setAnswer({ key, asked, error: windowMessageOf(error) }),
    );
    return () => {
      current = false;
    };
  }, [key, asked]);
  return { value: answer.value, error: answer.error, waiting: answer.key !== key };
}
